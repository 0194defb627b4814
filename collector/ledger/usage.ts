// Usage is stored for each port and local day, and is joined to lines only here. The column `narrow` is 1 when any of
// the day's bytes came from a 32-bit counter.
import { type Day, dayFromNumber, dayNumber } from "../rules/calendar.ts";
import type { Line, LineSpan, Usage } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";

export interface Days {
  first: Day;
  /** Inclusive. */
  last: Day;
}

interface DayUsage extends Usage {
  day: Day;
  device: string;
  port: string;
}

/** The part of each of a line's spans that lies within `days`. */
export function tenures(line: Line, { first, last }: Days): (Days & { span: LineSpan })[] {
  return line.spans
    .map((span) => ({
      span,
      first: span.start > first ? span.start : first,
      last: span.end !== null && span.end < last ? span.end : last,
    }))
    .filter((part) => part.first <= part.last);
}

const PORT_DAYS = `FROM devices v CROSS JOIN ports p ON p.device = v.id CROSS JOIN usage_days d
  CROSS JOIN usage u ON u.day = d.day AND u.port = p.id WHERE v.name = ? AND p.name = ? AND d.day BETWEEN ? AND ?`;
const TOTAL = `SELECT sum(down), sum(up), sum(min(down_ms, up_ms)), max(narrow) ${PORT_DAYS}`;
const DAILY = `SELECT d.day, down, up, min(down_ms, up_ms) AS metered, narrow ${PORT_DAYS} ORDER BY d.day`;

/** A line's total usage on the days when it was assigned to its ports. */
export function lineUsage(ledger: Ledger, line: Line, days: Days): Usage {
  const usage: Usage = { down: 0n, up: 0n, meteredMs: 0, restsOn32Bits: false };
  const total = ledger.exact<(bigint | null)[]>(TOTAL).raw();
  for (const { span, first, last } of tenures(line, days)) {
    const [down, up, meteredMs, narrow] = total.get(span.device, span.port, dayNumber(first), dayNumber(last)) ?? [];
    usage.down += down ?? 0n;
    usage.up += up ?? 0n;
    usage.meteredMs += Number(meteredMs ?? 0);
    usage.restsOn32Bits ||= narrow === 1n;
  }
  return usage;
}

/** A line's usage for each day. Days on which nothing was metered are left out. */
export function lineDailyUsage(ledger: Ledger, line: Line, days: Days): DayUsage[] {
  const daily = ledger.exact<Record<"day" | "down" | "up" | "metered" | "narrow", bigint>>(DAILY);
  return tenures(line, days).flatMap(({ span: { device, port }, first, last }) =>
    daily.all(device, port, dayNumber(first), dayNumber(last)).map(({ day, down, up, metered, narrow }) => ({
      day: dayFromNumber(Number(day)),
      device,
      port,
      down,
      up,
      meteredMs: Number(metered),
      restsOn32Bits: narrow === 1n,
    })),
  );
}

/** Starts recording in `late_usage` any change to the bytes of a day through `last`. Called when a period is closed. */
export function watchUsageThrough(ledger: Ledger, last: Day): void {
  if (dayNumber(last) > watchedThrough(ledger)) writeMark(ledger, "usage.watched_through", String(dayNumber(last)));
}

function watchedThrough(ledger: Ledger): number {
  return Number(readMark(ledger, "usage.watched_through") ?? Number.NEGATIVE_INFINITY);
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
    `INSERT INTO usage VALUES (?,?,?,?,?,?,?) ON CONFLICT DO UPDATE SET down = down + excluded.down, up = up + excluded.up,
       down_ms = down_ms + excluded.down_ms, up_ms = up_ms + excluded.up_ms, narrow = max(narrow, excluded.narrow)`,
  );
  for (const row of rows) add.run(day, row.portId, row.down, row.up, row.downMs, row.upMs, row.narrow);
  if (day <= watchedThrough(ledger))
    noteLateUsage(
      ledger,
      day,
      rows.filter((row) => row.down !== 0n || row.up !== 0n),
    );
}

function noteLateUsage(ledger: Ledger, day: number, rows: PortDay[]): void {
  if (rows.length === 0) return;
  const revision = lateUsageRevision(ledger) + 1;
  writeMark(ledger, "usage.late_revision", String(revision));
  for (const row of rows)
    ledger.sql("INSERT OR REPLACE INTO late_usage VALUES (?, ?, ?)").run(day, row.portId, revision);
}

/** The usage of each of a device's ports on those of `days` when no line was assigned to it. */
export function unsoldUsage(ledger: Ledger, device: string, days: Days): { port: string; down: bigint; up: bigint }[] {
  return ledger
    .exact<{ port: string; down: bigint; up: bigint }>(
      `SELECT p.name AS port, sum(u.down) AS down, sum(u.up) AS up
       FROM devices v CROSS JOIN ports p ON p.device = v.id CROSS JOIN usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = p.id
       WHERE v.name = @device AND d.day BETWEEN @firstNumber AND @lastNumber
       AND NOT EXISTS (SELECT 1 FROM line_spans s WHERE s.device = v.name AND s.port = p.name
         AND s.first_day <= @first AND coalesce(s.last_day, @last) >= @last)
       AND NOT EXISTS (SELECT 1 FROM line_spans s WHERE s.device = v.name AND s.port = p.name
         AND date(d.day * 86400, 'unixepoch') BETWEEN s.first_day AND coalesce(s.last_day, @last))
       GROUP BY p.name HAVING sum(u.down) > 0 OR sum(u.up) > 0 ORDER BY p.name`,
    )
    .all({
      device,
      first: days.first,
      last: days.last,
      firstNumber: dayNumber(days.first),
      lastNumber: dayNumber(days.last),
    });
}
