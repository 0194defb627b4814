// RADIUS accounting on its way to the collector. It travels as a poll of its source that has records and no readings.
import { z } from "zod";
import { quote } from "../../common/failure.ts";
import { DAY_MS, formatDuration, groupDigits, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { MAX_NAME_LENGTH } from "../../config/fields.ts";
import { MAX_PORT_LENGTH, moment, parseJson, quantity } from "./fields.ts";

export const MAX_POLL_RECORDS = 2000;
/** A counter this high is a device's "no value", and would not fit the ledger's integers. */
export const MAX_SESSION_OCTETS = 2n ** 62n;

const name = z.string().max(MAX_PORT_LENGTH);
const octets = z
  .string()
  .regex(/^\d{1,19}$/, { abort: true })
  .transform(BigInt)
  .refine((value) => value < MAX_SESSION_OCTETS)
  .nullable();

const record = z.object({
  /** `restart` is Accounting-On or Off. `other` counts nothing, and only shows that the source is sending. */
  kind: z.enum(["start", "update", "stop", "restart", "other"]),
  /** Its arrival, less Acct-Delay-Time. */
  timeMs: moment,
  /** Empty, like `session`, for `restart` and `other`. */
  port: name,
  session: name,
  nas: name,
  /** Acct-Session-Time. */
  seconds: quantity.max(2 ** 32 - 1).nullable(),
  /** Octets since the session began, with their gigawords. */
  down: octets,
  up: octets,
});

export const TROUBLES = ["sender", "signature", "packet", "unstored", "no-port", "bad-record", "unreadable"] as const;
export type Trouble = (typeof TROUBLES)[number];

/** How often each trouble has ever happened, and the sender, or the file and line, of the latest. */
export const troubleCounts = z.partialRecord(
  z.enum(TROUBLES),
  z.object({ count: quantity, lastMs: moment, latest: z.string().max(500) }),
);

const accountingPoll = z.object({
  device: z.string().min(1).max(MAX_NAME_LENGTH),
  startedMs: moment,
  intervalMs: quantity.min(1000).max(DAY_MS),
  accounting: z.object({
    records: z
      .array(record.refine((it) => it.kind === "restart" || it.kind === "other" || (it.port && it.session)))
      .max(MAX_POLL_RECORDS),
    troubles: troubleCounts.optional(),
  }),
});

export type AccountingRecord = z.output<typeof record>;
export type TroubleCounts = z.output<typeof troubleCounts>;
export type AccountingPoll = z.output<typeof accountingPoll>;

/** In place of a poll's head length. An earlier collector refuses it, so its agent keeps the batch. */
const MARK = Buffer.from([0x01, 0xff, 0xff, 0xff]);

/** Fills in the fields that every poll has. */
export function asPoll(poll: AccountingPoll) {
  return { ...poll, durationMs: 0, outcome: "complete" as const, error: null, maxSpeedBps: null, readings: [] };
}

export function isAccounting(packed: Buffer): boolean {
  return MARK.equals(packed.subarray(0, MARK.length));
}

export function packAccounting({ device, startedMs, intervalMs, accounting }: AccountingPoll): Buffer {
  const records = accounting.records.map((it) => ({
    ...it,
    down: it.down?.toString() ?? null,
    up: it.up?.toString() ?? null,
  }));
  const text = JSON.stringify({ device, startedMs, intervalMs, accounting: { ...accounting, records } });
  return Buffer.concat([MARK, Buffer.from(text)]);
}

export function unpackAccounting(packed: Buffer) {
  return asPoll(parseJson(packed.subarray(MARK.length), accountingPoll, "a poll of RADIUS records"));
}

/** What was affected, the remedy, whether bytes are being lost, and for how long after the latest it is shown. */
const WORDING: Record<Trouble, [what: string, remedy: string, severity: "fault" | "warning", shownMs: number]> = {
  sender: ["packets from senders that are not its clients", "If that is a BNG, add it to clients", "warning", HOUR_MS],
  signature: ["packets with a wrong secret", "Give the sender and the source the same secret", "fault", HOUR_MS],
  packet: ["packets that are not valid accounting requests", "Send only accounting to this port", "warning", HOUR_MS],
  unstored: ["records that it could not store in time", "See the agent's log, disk and spool", "warning", HOUR_MS],
  "no-port": [
    "records with no port or no session id",
    "Have the BNG send the circuit's id, or choose another attribute with the source's port setting",
    "warning",
    HOUR_MS,
  ],
  "bad-record": [
    "malformed records",
    "The session's next record makes up for one. Otherwise, save a corrected copy as a new detail file",
    "warning",
    DAY_MS,
  ],
  unreadable: ["files or folders that it cannot read", "Check the path, and let this user read it", "fault", MINUTE_MS],
};

export function troubleTotals(troubles: TroubleCounts): Record<string, number> {
  return Object.fromEntries(TROUBLES.map((trouble) => [trouble, troubles[trouble]?.count ?? 0]));
}

/** The troubles that are recent enough to need attention, for `status` and `check` on agent and collector alike. */
export function troubleConcerns(source: string, troubles: TroubleCounts, nowMs: number) {
  return TROUBLES.flatMap((trouble) => {
    const [found, [what, remedy, severity, shownMs]] = [troubles[trouble], WORDING[trouble]];
    if (!found || nowMs - found.lastMs > shownMs) return [];
    const cause = `RADIUS source ${quote(source)} has passed over ${what}: ${groupDigits(found.count)} so far. The latest: ${found.latest}`;
    return [{ kind: `radius-${trouble}`, subject: source, severity, cause, remedy }];
  });
}

/** A source or a session is silent once it has missed three updates in a row. The margin allows for delivery. */
export function silenceMs(intervalMs: number): number {
  return 3 * intervalMs + MINUTE_MS;
}

export function isSilent(intervalMs: number, quietMs: number): boolean {
  return quietMs > silenceMs(intervalMs);
}

export function silenceConcern(source: string, lastRecordMs: number | null, nowMs: number) {
  const silence =
    lastRecordMs === null ? "has had no record yet" : `has had no record for ${formatDuration(nowMs - lastRecordMs)}`;
  return {
    kind: "radius-silent",
    subject: source,
    severity: lastRecordMs === null ? ("warning" as const) : ("fault" as const),
    cause: `RADIUS source ${quote(source)} ${silence}`,
    remedy: "Check that the BNG sends it accounting, with interim updates as often as the source's every setting says",
  };
}

export function describeLastRecord(lastMs: number | null, nowMs: number): string {
  return lastMs === null ? "no record yet" : `last record ${formatDuration(Math.max(1000, nowMs - lastMs))} ago`;
}
