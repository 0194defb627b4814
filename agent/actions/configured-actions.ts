// Lists the actions that this agent can perform on each device. Only its own settings and profiles define them.
import { Failure, quote } from "../../common/failure.ts";
import type { Webhook } from "../../config/webhooks.ts";
import { findDevice } from "../polling/probe.ts";
import type { Device } from "../polling/settings.ts";
import type { Assignment } from "../profiles/assignments.ts";
import { loadCatalog } from "../profiles/catalog.ts";
import type { ActionReport } from "../protocol.ts";
import type { Credentials } from "../snmp/credentials.ts";
import { isWithin } from "../snmp/oid.ts";
import type { ActionSettings } from "./settings.ts";

const IF_ADMIN_STATUS = "1.3.6.1.2.1.2.2.1.7";
const ADMIN_DOWN: Assignment = { column: IF_ADMIN_STATUS, suffix: "", value: { type: "integer", value: 2 } };

export type Action = { name: string; device: Device; shuts: boolean } & (
  | { write: Credentials; set: Assignment[] }
  | { webhook: Webhook }
);

/** If two entries define the same action name for a device, the first wins. Throws `Failure`. */
export function readConfiguredActions(settings: ActionSettings): Action[] {
  const catalog = loadCatalog(settings);
  const actions = new Map<string, Action>();
  for (const [at, { name, devices, write, set, webhook, shuts }] of settings.actions.entries()) {
    const place = `${settings.file}: actions[${at}]`;
    for (const device of devices?.map((id) => findDevice(settings, id)) ?? settings.devices) {
      const key = JSON.stringify([device.id, name]);
      if (actions.has(key)) continue;
      if (webhook) actions.set(key, { name, device, webhook, shuts: shuts ?? true });
      if (!write) continue;
      // Take actions only from profiles named in the device's settings. An auto-detected profile never causes a write.
      const named = device.profile?.map((profile) => catalog.find(profile, place)) ?? [];
      const given = named.flatMap((profile) => Object.entries(profile.actions ?? {})).find(([it]) => it === name)?.[1];
      const chosen = set ?? given ?? (shuts ? [ADMIN_DOWN] : undefined);
      if (!chosen) {
        const cause = `nothing says what ${quote(name)} sets on device ${quote(device.id)}`;
        throw new Failure({
          place,
          cause,
          remedy: "Add `set` or `shuts: yes`, or name a profile that has this action",
        });
      }
      const adminStatusOids = [...catalog.detectable, ...named].flatMap(({ disabled }) => disabled?.oid ?? []);
      const setsAdminStatus = chosen.some(({ column }) =>
        [IF_ADMIN_STATUS, ...adminStatusOids].some((it) => overlap(it, column)),
      );
      actions.set(key, { name, device, write, set: chosen, shuts: setsAdminStatus || shuts === true });
    }
  }
  return [...actions.values()];
}

/**
 * Whether either OID contains the other. A shorter OID counts because the port's index could supply the missing arcs.
 */
function overlap(a: string, b: string): boolean {
  return isWithin(a, b) || isWithin(b, a);
}

export function offersOf(actions: Action[]): NonNullable<ActionReport["offers"]> {
  const offers = new Map<string, { action: string; shuts: boolean; devices: string[] }>();
  for (const { name, shuts, device } of actions) {
    const offer = offers.get(`${shuts} ${name}`) ?? { action: name, shuts, devices: [] };
    offer.devices.push(device.id);
    offers.set(`${shuts} ${name}`, offer);
  }
  return [...offers.values()];
}
