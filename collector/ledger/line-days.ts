// The days on which a line was assigned to each of its ports.
import { addDays, type Day } from "../rules/calendar.ts";
import { type Line, type LineSpan, type PortName, portsOf } from "../rules/facts.ts";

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

/** The days on which a line held each of its ports. Spans that follow each other on one port are joined. */
export function portsHeld(line: Line, days: Days): (PortName & Days)[] {
  const joined: (PortName & Days)[] = [];
  for (const { span, first, last } of spansWithin(line, days)) {
    for (const { device, port } of portsOf(span)) {
      const before = joined.findLast((held) => held.device === device && held.port === port);
      if (before && addDays(before.last, 1) === first) before.last = last;
      else joined.push({ device, port, first, last });
    }
  }
  return joined;
}
