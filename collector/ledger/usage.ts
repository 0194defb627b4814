// Usage is stored for each port and local day, and is joined to lines only here. The column `narrow` is 1 when any of
// the day's bytes came from a 32-bit counter.

import { type Day, dayFromNumber, dayNumber } from "../rules/calendar.ts";
import { type Direction, type Line, portsOf, type Usage } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import { type Days, spansWithin } from "./line-days.ts";
import { heardByDay } from "./radius-sources.ts";
import { unprovedUsage } from "./unproved.ts";
import { UsageReader } from "./usage-reader.ts";

interface DayUsage extends Omit<Usage, "unproved"> {
  day: Day;
  device: string;
  port: string;
}

const DAILY = `SELECT d.day, down, up, min(down_ms, up_ms) AS metered, narrow
  FROM devices v CROSS JOIN ports p ON p.device = v.id CROSS JOIN usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = p.id
  WHERE v.name = ? AND p.name = ? AND d.day BETWEEN ? AND ? ORDER BY d.day`;

/** A line's total usage on the days when it was assigned to its ports. For many lines, pass one `reader` of those days. */
export function lineUsage(ledger: Ledger, line: Line, days: Days, reader = new UsageReader(ledger, days)): Usage {
  const usage: Usage = { down: 0n, up: 0n, meteredMs: 0, restsOn32Bits: false, unproved: { down: 0n, up: 0n } };
  for (const { span, first, last } of spansWithin(line, days)) {
    const ports = portsOf(span);
    for (const port of ports) {
      const portId = reader.portId(port);
      const total =
        portId === undefined ? undefined : reader.total(portId, { first: dayNumber(first), last: dayNumber(last) });
      const meteredMs = reader.isRadiusSource(port.device)
        ? portDays(ledger, port, { first, last }).reduce((sum, day) => sum + day.meteredMs, 0)
        : (total?.meteredMs ?? 0);
      usage.meteredMs += Math.floor(meteredMs / ports.length);
      if (!total) continue;
      usage.down += total.down;
      usage.up += total.up;
      usage.restsOn32Bits ||= total.restsOn32Bits;
    }
  }
  usage.unproved = unprovedUsage(reader, line, days);
  return usage;
}

/** A line's usage for each day, under the name of its first port. Days on which nothing was metered are left out. */
export function lineDailyUsage(ledger: Ledger, line: Line, days: Days): DayUsage[] {
  return spansWithin(line, days).flatMap(({ span, ...held }) => {
    const [ports, sums] = [portsOf(span), new Map<Day, DayUsage>()];
    for (const { day, down, up, meteredMs, restsOn32Bits } of ports.flatMap((port) => portDays(ledger, port, held))) {
      const sum = sums.get(day);
      sums.set(day, {
        day,
        device: span.device,
        port: span.port,
        down: (sum?.down ?? 0n) + down,
        up: (sum?.up ?? 0n) + up,
        meteredMs: (sum?.meteredMs ?? 0) + Math.floor(meteredMs / ports.length),
        restsOn32Bits: sum?.restsOn32Bits || restsOn32Bits,
      });
    }
    return [...sums.values()].sort((a, b) => a.day.localeCompare(b.day));
  });
}

/** A RADIUS source meters all of its ports for as long as it is heard, since one with no session carries nothing. */
export function portDays(ledger: Ledger, { device, port }: { device: string; port: string }, days: Days): DayUsage[] {
  const [first, last] = [dayNumber(days.first), dayNumber(days.last)];
  const heard = heardByDay(ledger, device, first, last);
  const daily = ledger.exact<Record<"day" | "down" | "up" | "metered" | "narrow", bigint>>(DAILY);
  const rows = new Map(daily.all(device, port, first, last).map((row) => [Number(row.day), row]));
  return [...new Set([...rows.keys(), ...heard.keys()])]
    .sort((a, b) => a - b)
    .map((day) => {
      const { down = 0n, up = 0n, metered = 0n, narrow = 0n } = rows.get(day) ?? {};
      const meteredMs = Math.max(Number(metered), heard.get(day) ?? 0);
      return { day: dayFromNumber(day), device, port, down, up, meteredMs, restsOn32Bits: narrow === 1n };
    });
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

export interface LineOnPort extends Record<Direction, bigint> {
  line: string;
  isp: string;
  port: string;
}

/** What each line used on each of a device's ports, on those of `days` when it held the port. In order of line. */
export function usageByLine(ledger: Ledger, device: string, { first, last }: Days): LineOnPort[] {
  const numberOf = (day: string) => `unixepoch(${day}) / 86400`;
  return ledger
    .exact<LineOnPort>(
      `SELECT s.line, l.isp, s.port, sum(u.down) AS down, sum(u.up) AS up
       FROM devices v CROSS JOIN line_spans s ON s.device = v.name CROSS JOIN lines l ON l.id = s.line
       CROSS JOIN ports p ON p.device = v.id AND p.name = s.port
       CROSS JOIN usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port = p.id
       WHERE v.name = @device
       AND d.day BETWEEN ${numberOf("max(s.first_day, @first)")} AND ${numberOf("min(coalesce(s.last_day, @last), @last)")}
       GROUP BY s.line, s.port ORDER BY s.line, s.port`,
    )
    .all({ device, first, last });
}

export function portUsageOn(ledger: Ledger, portId: number, day: number): Record<Direction, bigint> {
  const query = "SELECT down, up FROM usage WHERE day = ? AND port = ?";
  return ledger.exact<Record<Direction, bigint>>(query).get(day, portId) ?? { down: 0n, up: 0n };
}
