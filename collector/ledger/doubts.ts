import { DAY_MS } from "../../common/units.ts";
import { DOUBT_KINDS, type Doubt, type DoubtKind } from "../metering/doubts.ts";
import type { Direction } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";

export interface RecordedDoubt extends Doubt {
  /** Null for a doubt about the whole port. */
  direction: Direction | null;
  /** Equal to `toMs`, except for gaps. A day's gaps are merged, from the start of the first to the end of the last. */
  fromMs: number;
  toMs: number;
  times: number;
}

export function recordDoubt(ledger: Ledger, portId: number, slotMs: number, doubt: Omit<RecordedDoubt, "times">): void {
  const { direction, kind, fromMs, toMs, bytes, detail } = doubt;
  ledger
    .sql(
      "INSERT INTO doubts VALUES (?,?,?,?,?,?,1,?,?) ON CONFLICT DO UPDATE SET last_ms = excluded.last_ms, times = times + 1",
    )
    .run(portId, slotMs, direction ?? "", kind, fromMs, toMs, bytes?.toString() ?? null, detail);
}

/** The totals are Prometheus counters, so they never fall. */
export function countDoubts(ledger: Ledger, kind: string, times: number): void {
  if (times <= 0) return;
  ledger
    .sql("INSERT INTO doubt_totals VALUES (?, ?) ON CONFLICT DO UPDATE SET times = times + excluded.times")
    .run(kind, times);
}

/** Deletes a port's doubts from a midnight on, and returns how many there were of each kind. */
export function deleteDoubtsFrom(ledger: Ledger, portId: number, fromMs: number): Map<string, number> {
  const counts = doubtCounts(ledger, portId, fromMs, Number.MAX_SAFE_INTEGER);
  ledger.sql("DELETE FROM doubts WHERE port = ? AND slot_ms >= ?").run(portId, fromMs);
  return counts;
}

/** How many doubts of each kind a port has between two midnights. */
export function doubtCounts(ledger: Ledger, portId: number, fromMs: number, toMs: number): Map<string, number> {
  const query = "SELECT kind, sum(times) FROM doubts WHERE port = ? AND slot_ms >= ? AND slot_ms < ? GROUP BY kind";
  return new Map(ledger.sql<[string, number]>(query).raw().all(portId, fromMs, toMs));
}

/** The ids of a device's ports for which `doubtCounts` finds any. */
export function portsWithDoubts(ledger: Ledger, deviceId: number, fromMs: number, toMs: number): Set<number> {
  const query = `SELECT id FROM ports p WHERE device = ?
    AND EXISTS (SELECT 1 FROM doubts WHERE port = p.id AND slot_ms >= ? AND slot_ms < ?)`;
  return new Set(ledger.sql<number>(query).pluck().all(deviceId, fromMs, toMs));
}

/** The doubts that overlap the time from `fromMs` up to `toMs`, oldest first. */
export function portDoubts(ledger: Ledger, portId: number, fromMs: number, toMs: number): RecordedDoubt[] {
  return ledger
    .sql<Omit<RecordedDoubt, "bytes"> & { bytes: string | null }>(
      `SELECT kind, nullif(direction, '') AS direction, first_ms AS fromMs, last_ms AS toMs, times, bytes, detail FROM doubts
       WHERE port = ? AND slot_ms >= ? AND last_ms >= ? AND first_ms < ? ORDER BY first_ms, direction, kind`,
    )
    .all(portId, fromMs - 2 * DAY_MS, fromMs, toMs)
    .map((row) => ({ ...row, bytes: row.bytes === null ? null : BigInt(row.bytes) }));
}

/** The all-time count of doubts of each kind. `refused` counts steps too large for the port to have carried. */
export function doubtTotals(ledger: Ledger): { kind: DoubtKind; times: number }[] {
  const totals = new Map(ledger.sql<[string, number]>("SELECT kind, times FROM doubt_totals").raw().all());
  return DOUBT_KINDS.map((kind) => ({ kind, times: totals.get(kind) ?? 0 }));
}
