// Billing by a percentile of a line's five-minute rates. See docs/percentile.md.
import { Exact, groupDigits, MINUTE_MS } from "../../common/units.ts";
import { formatLocalTime } from "./calendar.ts";
import type { Direction, Usage } from "./facts.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import type { Rulebook } from "./rulebook.ts";
import { counted, dollars } from "./wording.ts";

export const SAMPLE_MS = 5 * MINUTE_MS;

/** The sample that counts for a line, which is that of the direction in which it is higher. */
export interface Percentile {
  at: string;
  direction: Direction;
  bps: number;
  /** When its five minutes begin. Null if it is a missing sample. */
  fromMs: number | null;
  /** Its place among all of the period's samples, counted from the lowest. */
  rank: number;
  samples: number;
  missing: number;
  committedBps: number;
}

/** Null unless the line is billed by percentile. */
export function percentileOf({ tariff, period }: Rulebook, { samples }: Usage): Percentile | null {
  if (!tariff.percentile || !samples) return null;
  const { at, committed } = tariff.percentile;
  const count = samples.isRead.length;
  const rank = Math.max(1, new Exact(at).times(count).dividedBy(100).round().toNumber());
  const ranked = (direction: Direction) => samples[direction].toSorted()[rank - 1] ?? 0;
  const [down, up] = [ranked("down"), ranked("up")];
  const [direction, bps] = up > down ? (["up", up] as const) : (["down", down] as const);
  const slot = samples[direction].findIndex((rate, index) => rate === bps && samples.isRead[index] === 1);
  return {
    at,
    direction,
    bps,
    fromMs: slot < 0 ? null : period.startMs + slot * SAMPLE_MS,
    rank,
    samples: count,
    missing: samples.isRead.filter((isRead) => !isRead).length,
    committedBps: committed,
  };
}

function mbps(bps: number): string {
  return new Exact(bps).dividedBy(1_000_000).toFixed();
}

/** Which sample counted, and why, in a sentence or two. */
export function percentileWorking({ terms }: Rulebook, found: Percentile): string {
  const { at, direction, bps, fromMs, rank, samples, missing } = found;
  const place = `sample ${groupDigits(rank)} of ${groupDigits(samples)}, counted from the lowest`;
  const when =
    fromMs === null ? "" : ` ${direction}stream in the five minutes from ${formatLocalTime(fromMs, terms.zone)}`;
  const gaps = missing > 0 ? ` Counted as 0: ${counted(missing, "missing sample")}.` : "";
  return `Percentile ${at} is ${place}: ${mbps(bps)} Mbps${when}.${gaps}`;
}

export function percentileRecords(book: Rulebook, line: string, found: Percentile | null): BillingRecord[] {
  const rules = book.tariff.percentile;
  if (!rules || !found) return [];
  const isCommitted = found.bps < found.committedBps;
  const quantity = mbps(Math.max(found.bps, found.committedBps));
  const price = `${isCommitted ? "The committed " : ""}${quantity} Mbps × ${dollars(new Exact(rules.price))}.`;
  return [
    makeRecord(book, "percentile", line, null, {
      direction: isCommitted ? null : found.direction,
      quantity,
      unit: "Mbps",
      rate: rules.price,
      amount: toCents(new Exact(rules.price).times(quantity)),
      clause: rules.clause,
      note: `${percentileWorking(book, found)} ${price}`,
    }),
  ];
}
