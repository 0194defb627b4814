// The two ways to change a port: SNMP SET and webhook. Each step is safe to repeat, since a crash can interrupt any.
import { codeOf, Failure, quote } from "../../common/failure.ts";
import { postWebhook, type Webhook } from "../../config/webhooks.ts";
import { openControl, type SnmpValue } from "../polling/control.ts";
import type { Device } from "../polling/settings.ts";
import type { Assignment } from "../profiles/assignments.ts";
import type { Credentials } from "../snmp/credentials.ts";
import type { Change, SavedRestriction } from "./saved-restrictions.ts";

const WEBHOOK_TIMEOUT_MS = 15_000;
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UNABLE_TO_VERIFY)|CERT/;

/** The request certainly had no effect, so no rollback is needed. */
export class Declined extends Failure {}

/** Access to one port for the duration of one job. Each method throws if it fails. */
export interface PortDriver {
  /** Reads the values that the action would replace, without changing them. */
  prepare(): Promise<SavedRestriction["changes"]>;
  apply(restriction: SavedRestriction): Promise<void>;
  /** Checks a restriction that a crash interrupted. Only reads, because the restriction may have expired since. */
  isApplied(restriction: SavedRestriction): Promise<boolean>;
  /** Whether the port is seen to hold another value than one that was set. */
  isLost(restriction: SavedRestriction): Promise<boolean>;
  /** Returns a note if a value was left alone because someone else has changed it. */
  restore(restriction: SavedRestriction): Promise<string | null>;
  /** Also aborts any request in progress. */
  close(): void;
}

const same = (a: SnmpValue | null, b: SnmpValue) => a?.type === b.type && a.value === b.value;
const shown = (value: SnmpValue | null) => (value ? JSON.stringify(value.value) : "nothing");

export function snmpDriver(device: Device, write: Credentials, set: Assignment[], index: string): PortDriver {
  const control = openControl(device, write);
  const oidOf = ({ column, suffix }: Assignment | Change) => `${column}.${index}${suffix}`;
  const refuse = (cause: string, remedy: string) => new Failure({ place: `device ${device.id}`, cause, remedy });

  /**
   * Sets a value and verifies it by reading it back: a SET can succeed with its reply lost, or be accepted and ignored.
   */
  async function setAndVerify(oid: string, value: SnmpValue): Promise<void> {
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
      for (const change of changes ?? []) await setAndVerify(oidOf(change), change.value);
    },
    async isApplied({ changes }) {
      for (const change of changes ?? []) if (!same(await control.get(oidOf(change)), change.value)) return false;
      return true;
    },
    async isLost({ changes }) {
      for (const change of changes ?? []) {
        const found = await control.get(oidOf(change));
        if (found && !same(found, change.value)) return true;
      }
      return false;
    },
    async restore({ changes, appliedMs }) {
      const remarks: string[] = [];
      for (const change of changes?.toReversed() ?? []) {
        const oid = oidOf(change);
        const found = await control.get(oid);
        if (!found) throw refuse(`${oid} cannot be read`, "Check the port, and what the action's credentials may see");
        if (same(found, change.saved)) continue;
        // If the SET was never confirmed, an unexpected value may be the device's rounding of ours, so restore it too.
        if (same(found, change.value) || appliedMs === null) await setAndVerify(oid, change.saved);
        else remarks.push(`Someone has since set ${oid} to ${shown(found)}, so it was left as it is.`);
      }
      return remarks.join(" ") || null;
    },
  };
}

export function webhookDriver(webhook: Webhook): PortDriver {
  const closing = new AbortController();

  async function post(
    type: "restrict" | "restore",
    { id, action, device, port, untilMs }: SavedRestriction,
  ): Promise<null> {
    const until = new Date(untilMs).toISOString();
    const body = Buffer.from(JSON.stringify({ type, restriction: id, action, device, port, until }));
    const problem = { place: `the webhook of action ${quote(action)}`, remedy: "Check the provisioning system" };
    const timer = setTimeout(() => closing.abort(), WEBHOOK_TIMEOUT_MS);
    const { status } = await postWebhook(webhook, `${id}-${type}`, body, closing.signal)
      .finally(() => clearTimeout(timer))
      .catch((error: unknown) => {
        // Report only the error code, because the message may contain the secret URL.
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
    apply: async (restriction) => void (await post("restrict", restriction)),
    isApplied: async () => false,
    isLost: async () => false,
    restore: (restriction) => post("restore", restriction),
    close: () => closing.abort(),
  };
}
