// The part of a line's usage that is not proved to be its own, or not proved to lie in the period. It counts as transfer,
// but never toward overage. See docs/metering.md.
import { addDays, dayNumber } from "../rules/calendar.ts";
import type { Direction, Line } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";
import { type Days, portsHeld } from "./line-days.ts";
import type { PortName } from "./ports.ts";
import type { UsageReader } from "./usage-reader.ts";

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

const ONE_DAY = "SELECT down, up FROM usage WHERE day = ? AND port = ? AND NOT format_1";

export function unprovedUsage(reader: UsageReader, line: Line, days: Days): Record<Direction, bigint> {
  const { ledger } = reader;
  const total = { down: 0n, up: 0n };
  const add = (bytes: typeof total | undefined) => {
    // A step that was taken back under another polling interval can leave a sum below zero.
    if (bytes && bytes.down > 0n) total.down += bytes.down;
    if (bytes && bytes.up > 0n) total.up += bytes.up;
  };
  for (const held of portsHeld(line, days)) {
    const portId = reader.portId(held);
    if (portId === undefined) continue;
    const certain = certainDays(ledger, line, held);
    add(reader.crossing(portId, certain));
    for (const edge of held.first === held.last ? [held.first] : [held.first, held.last]) {
      const day = dayNumber(edge);
      if (day < certain.first || day > certain.last) add(ledger.exact<typeof total>(ONE_DAY).get(day, portId));
    }
  }
  return total;
}

/** Whether the day's usage is still as format 1 metered it, with all of its bytes counted as proved. */
export function isFromFormat1(ledger: Ledger, portId: number, day: number): boolean {
  return ledger.sql("SELECT 1 FROM usage WHERE day = ? AND port = ? AND format_1").get(day, portId) !== undefined;
}
