// The days on which a line was assigned to each of its ports.
import { addDays, type Day } from "../rules/calendar.ts";
import { hasPort, type Line, type LineSpan } from "../rules/facts.ts";
import type { PortName } from "./ports.ts";

export interface Days {
  first: Day;
  /** Inclusive. */
  last: Day;
}

/** The part of each of a line's spans that lies within `days`. */
export function spansWithin(line: Line, { first, last }: Days): (Days & { span: LineSpan })[] {
  return line.spans
    .map((span) => ({
      span,
      first: span.start > first ? span.start : first,
      last: span.end !== null && span.end < last ? span.end : last,
    }))
    .filter((part) => part.first <= part.last);
}

/** Like `spansWithin`, with spans that follow each other on one port joined, as after a change of speed. */
export function portsHeld(line: Line, days: Days): (PortName & Days)[] {
  const joined: (PortName & Days)[] = [];
  for (const { span, first, last } of spansWithin(line, days)) {
    if (!hasPort(span)) continue;
    const before = joined.at(-1);
    if (before?.device === span.device && before.port === span.port && addDays(before.last, 1) === first)
      before.last = last;
    else joined.push({ device: span.device, port: span.port, first, last });
  }
  return joined;
}
