// The figures that describe the usage summary as a whole: its totals by level, and its age.
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { summaryAsOfMs } from "../ledger/standings.ts";
import { countByLevel, type LevelTotal } from "../ledger/summary-view.ts";

// The pauses between passes grow with the number of lines, so that the passes use a small, steady share of a core.

/** Between passes that refresh every line. */
export function refreshPauseMs(lines: number): number {
  return Math.min(Math.max(lines * 75, 2000), HOUR_MS);
}

/** Between checks of one device for lines that have changed. It stays under the usual poll interval. */
export function changesPauseMs(lines: number): number {
  return Math.min(Math.max(lines * 10, 2000), 4 * MINUTE_MS);
}

/** The summary is stale once a whole refresh has been missed. */
export function summaryAge(ledger: Ledger, nowMs: number): { asOfMs: number | null; stale: boolean } {
  const asOfMs = summaryAsOfMs(ledger) ?? null;
  const dueMs = 2 * (refreshPauseMs(countByLevel(ledger, {})) + MINUTE_MS);
  return { asOfMs, stale: asOfMs === null || nowMs - asOfMs > dueMs };
}

export function sumLevels(totals: LevelTotal[]) {
  const levels = { over: 0, near: 0, heading: 0, unmetered: 0, ok: 0, idle: 0 };
  for (const { level, lines } of totals) levels[level] += Number(lines);
  const add = (field: "lines" | "linesDown" | "overageCents" | "creditCents") =>
    totals.reduce((sum, total) => sum + total[field], 0n);
  return {
    linesInService: Number(add("lines")) - levels.idle,
    levels,
    linesDown: Number(add("linesDown")),
    overageCents: add("overageCents"),
    creditCents: add("creditCents"),
  };
}
