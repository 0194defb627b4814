// Writes usage, and notes each change to a day that a closed period may hold.
import { type Day, dayNumber } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import type { Days } from "./line-days.ts";
import { readMark, writeMark } from "./marks.ts";

/** The usage to add to one port's day. */
export interface PortDay {
  portId: number;
  down: bigint;
  up: bigint;
  downMs: number;
  upMs: number;
  narrow: 0 | 1;
}

export function addUsage(ledger: Ledger, day: number, rows: PortDay[]): void {
  ledger.sql("INSERT OR IGNORE INTO usage_days VALUES (?)").run(day);
  const add = ledger.sql(
    `INSERT INTO usage VALUES (?,?,?,?,?,?,?,0) ON CONFLICT DO UPDATE SET down = down + excluded.down, up = up + excluded.up,
       down_ms = down_ms + excluded.down_ms, up_ms = up_ms + excluded.up_ms, narrow = max(narrow, excluded.narrow)`,
  );
  for (const row of rows) add.run(day, row.portId, row.down, row.up, row.downMs, row.upMs, row.narrow);
  if (day > watchedThrough(ledger)) return;
  for (const row of rows) if (row.down !== 0n || row.up !== 0n) noteLateUsage(ledger, row.portId, [day]);
}

export function addLongStep(
  ledger: Ledger,
  portId: number,
  day: number,
  { direction, bytes, firstDay, lastDay }: { direction: Direction; bytes: bigint; firstDay: number; lastDay: number },
): void {
  ledger
    .sql(
      "INSERT INTO long_steps VALUES (?,?,?,?,?,?) ON CONFLICT DO UPDATE SET down = down + excluded.down, up = up + excluded.up",
    )
    .run(portId, day, firstDay, lastDay, direction === "down" ? [bytes, 0] : [0, bytes]);
}

/** Deletes a port's usage from `day` on, before it is metered again. */
export function deleteUsageFrom(ledger: Ledger, portId: number, day: number): void {
  const days = ledger
    .sql<number>(
      "DELETE FROM usage WHERE day IN (SELECT day FROM usage_days WHERE day >= ?) AND port = ? RETURNING day",
    )
    .pluck()
    .all(day, portId);
  ledger.sql("DELETE FROM long_steps WHERE port = ? AND day >= ?").run(portId, day);
  noteLateUsage(ledger, portId, days);
}

/** Starts recording in `late_usage` any change to the bytes of a day through `last`. Called when a period is closed. */
export function watchUsageThrough(ledger: Ledger, last: Day): void {
  if (dayNumber(last) > watchedThrough(ledger)) writeMark(ledger, "usage.watched_through", String(dayNumber(last)));
}

function watchedThrough(ledger: Ledger): number {
  return Number(readMark(ledger, "usage.watched_through") ?? Number.NEGATIVE_INFINITY);
}

/** Has the port's lines recalculated in any closed period that holds one of these days. */
export function noteLateUsage(ledger: Ledger, portId: number, days: number[]): void {
  const through = watchedThrough(ledger);
  const watched = days.filter((day) => day <= through);
  if (watched.length === 0) return;
  const revision = lateUsageRevision(ledger) + 1;
  writeMark(ledger, "usage.late_revision", String(revision));
  for (const day of watched)
    ledger.sql("INSERT OR REPLACE INTO late_usage VALUES (?, ?, ?)").run(day, portId, revision);
}

export function noteAllUsageLate(ledger: Ledger, portId: number): void {
  const query = "SELECT d.day FROM usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = ?";
  noteLateUsage(ledger, portId, ledger.sql<number>(query).pluck().all(portId));
}

/** Increases with each late change. Pass a saved value to `linesWithLateUsage` to find what has changed since. */
export function lateUsageRevision(ledger: Ledger): number {
  return Number(readMark(ledger, "usage.late_revision") ?? 0);
}

/** The lines whose bytes on any of `days` have changed since `revision`. */
export function linesWithLateUsage(ledger: Ledger, days: Days, revision: number): string[] {
  return ledger
    .sql<{ line: string }>(
      `SELECT DISTINCT s.line FROM late_usage u CROSS JOIN ports p ON p.id = u.port CROSS JOIN devices v ON v.id = p.device
       CROSS JOIN line_spans s ON s.device = v.name AND s.port = p.name
       WHERE u.day BETWEEN ? AND ? AND u.revision > ? ORDER BY s.line`,
    )
    .all(dayNumber(days.first), dayNumber(days.last), revision)
    .map((row) => row.line);
}
