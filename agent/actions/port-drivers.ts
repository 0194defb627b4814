// The two ways of changing a port. Every step may be repeated, since a crash can come between any two.
import { codeOf, Failure, quote } from "../../common/failure.ts";
import { postWebhook, type Webhook } from "../../config/webhooks.ts";
import { openControl, type SnmpValue } from "../polling/control.ts";
import type { Device } from "../polling/settings.ts";
import type { Assignment } from "../profiles/assignments.ts";
import type { Credentials } from "../snmp/credentials.ts";
import type { Change, Hold } from "./saved-restrictions.ts";

const WEBHOOK_TIMEOUT_MS = 15_000;
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNABLE_TO_VERIFY)|CERT/;

/** The other side certainly did nothing, so there is nothing to undo. */
export class Declined extends Failure {}

/** One port, reached for the length of one job. All of these throw when they cannot do as they say. */
export interface Means {
  /** Reads what would be replaced, and changes nothing. */
  prepare(): Promise<Hold["changes"]>;
  apply(hold: Hold): Promise<void>;
  /** For a hold that a crash cut short. It writes nothing, since the order to restrict may have lapsed. */
  isApplied(hold: Hold): Promise<boolean>;
  /** Gives a remark when it left something as it found it. */
  restore(hold: Hold): Promise<string | null>;
  /** Also fails whatever is in hand. */
  close(): void;
}

const same = (a: SnmpValue | null, b: SnmpValue) => a?.type === b.type && a.value === b.value;
const shown = (value: SnmpValue | null) => (value ? JSON.stringify(value.value) : "nothing");

export function bySnmp(device: Device, write: Credentials, set: Assignment[], index: string): Means {
  const control = openControl(device, write);
  const oidOf = ({ column, suffix }: Assignment | Change) => `${column}.${index}${suffix}`;
  const refuse = (cause: string, remedy: string) => new Failure({ place: `device ${device.id}`, cause, remedy });

  /** What counts is the value read back: a SET may be made though its reply is lost, or accepted and not made. */
  async function put(oid: string, value: SnmpValue): Promise<void> {
    const fault = await control.set(oid, value).catch((error: unknown) => error);
    const found = await control.get(oid);
    if (same(found, value)) return;
    throw fault ?? refuse(`${oid} reads ${shown(found)} after it was set to ${shown(value)}`, "Check the device's log");
  }

  return {
    close: control.close,
    async prepare() {
      const changes: Change[] = [];
      for (const assignment of set) {
        const saved = await control.get(oidOf(assignment));
        if (saved?.type !== assignment.value.type) {
          const cause = `${oidOf(assignment)} holds ${saved?.type ?? "nothing"}, not ${assignment.value.type}`;
          throw refuse(cause, "Check the action's OID and type, and what its credentials may see");
        }
        if (!same(saved, assignment.value)) changes.push({ ...assignment, saved });
      }
      if (changes.length > 0) return changes;
      throw refuse("the port is already as the action would set it", "Find out who set it; the agent leaves it alone");
    },
    async apply({ changes }) {
      for (const change of changes ?? []) await put(oidOf(change), change.value);
    },
    async isApplied({ changes }) {
      for (const change of changes ?? []) if (!same(await control.get(oidOf(change)), change.value)) return false;
      return true;
    },
    async restore({ changes, appliedMs }) {
      const remarks: string[] = [];
      for (const change of changes?.toReversed() ?? []) {
        const oid = oidOf(change);
        const found = await control.get(oid);
        if (!found) throw refuse(`${oid} cannot be read`, "Check the port, and what the action's credentials may see");
        if (same(found, change.saved)) continue;
        // A value that was never confirmed may be the device's own rounding of the one that was set.
        if (same(found, change.value) || appliedMs === null) await put(oid, change.saved);
        else remarks.push(`Someone has since set ${oid} to ${shown(found)}, so it was left as it is.`);
      }
      return remarks.join(" ") || null;
    },
  };
}

export function byWebhook(webhook: Webhook): Means {
  const closing = new AbortController();

  async function post(type: "restrict" | "restore", { id, action, device, port, untilMs }: Hold): Promise<null> {
    const until = new Date(untilMs).toISOString();
    const body = Buffer.from(JSON.stringify({ type, restriction: id, action, device, port, until }));
    const problem = { place: `the webhook of action ${quote(action)}`, remedy: "Check the provisioning system" };
    const timer = setTimeout(() => closing.abort(), WEBHOOK_TIMEOUT_MS);
    const status = await postWebhook(webhook, `${id}-${type}`, body, closing.signal)
      .finally(() => clearTimeout(timer))
      .catch((error: unknown) => {
        // Only the code is passed on, since a message may hold the URL.
        const code = codeOf(error) ?? "no answer";
        throw new (NEVER_CONNECTED.test(code) ? Declined : Failure)({
          ...problem,
          cause: `the request failed (${code})`,
        });
      });
    if (status >= 200 && status < 300) return null;
    throw new (status < 500 ? Declined : Failure)({ ...problem, cause: `it answered HTTP ${status}` });
  }

  return {
    prepare: async () => null,
    apply: async (hold) => void (await post("restrict", hold)),
    isApplied: async () => false,
    restore: (hold) => post("restore", hold),
    close: () => closing.abort(),
  };
}
