// The part of a line's usage that is not proved to be its own, or not proved to lie in the period. It counts as transfer,
// but never toward overage. See docs/metering.md.
import { addDays, dayNumber } from "../rules/calendar.ts";
import type { Direction, Line } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import { type Days, portsHeld } from "./line-days.ts";
import { findPort, type PortName } from "./ports.ts";

/** The days of an assignment on which the port was certainly the line's, as day numbers. They may be none. */
export function certainDays(ledger: Ledger, line: Line, held: PortName & Days): { first: number; last: number } {
  // Lines change ports during a working day, but each day belongs to one line. So either day may hold the other's bytes.
  const isOthers = (column: "first_day" | "last_day", day: string) =>
    ledger
      .sql(`SELECT 1 FROM line_spans WHERE device = ? AND port = ? AND ${column} = ? AND line != ?`)
      .get(held.device, held.port, day, line.id) !== undefined;
  const takesOver =
    line.spans.some(({ start }) => start === held.first) && isOthers("last_day", addDays(held.first, -1));
  const handsOver = line.spans.some(({ end }) => end === held.last) && isOthers("first_day", addDays(held.last, 1));
  return { first: dayNumber(held.first) + Number(takesOver), last: dayNumber(held.last) - Number(handsOver) };
}

const CROSSING_STEPS = `SELECT sum(down), sum(up) FROM long_steps
  WHERE port = @portId AND day BETWEEN @first AND @last AND (first_day < @first OR last_day > @last)`;
const ONE_DAY = "SELECT down, up FROM usage WHERE day = ? AND port = ? AND NOT format_1";

export function unprovedUsage(ledger: Ledger, line: Line, days: Days): Record<Direction, bigint> {
  const total = { down: 0n, up: 0n };
  const add = ([down, up]: (bigint | null)[] = []) => {
    // A step that was taken back under another polling interval can leave a sum below zero.
    if (down && down > 0n) total.down += down;
    if (up && up > 0n) total.up += up;
  };
  for (const held of portsHeld(line, days)) {
    const portId = findPort(ledger, held)?.portId;
    if (portId === undefined) continue;
    const { first, last } = certainDays(ledger, line, held);
    add(ledger.exact<(bigint | null)[]>(CROSSING_STEPS).raw().get({ portId, first, last }));
    for (const day of new Set([dayNumber(held.first), dayNumber(held.last)])) {
      if (day < first || day > last) add(ledger.exact<bigint[]>(ONE_DAY).raw().get(day, portId));
    }
  }
  return total;
}

/** Whether the day's usage is still as format 1 metered it, with all of its bytes counted as proved. */
export function isFromFormat1(ledger: Ledger, portId: number, day: number): boolean {
  return ledger.sql("SELECT 1 FROM usage WHERE day = ? AND port = ? AND format_1").get(day, portId) !== undefined;
}
