// When a line was in service.
import { countDays, type Day } from "./calendar.ts";
import type { Line, LineSpan } from "./facts.ts";
import type { Period } from "./periods.ts";

export function spansIn(line: Line, { first, last }: Period): LineSpan[] {
  return line.spans.filter((span) => span.start <= last && (span.end === null || span.end >= first));
}

export function spanOn(line: Line, day: Day): LineSpan | undefined {
  return line.spans.find((span) => coversDay(span, day));
}

export function coversDay({ start, end }: Pick<LineSpan, "start" | "end">, day: Day): boolean {
  return start <= day && (end === null || end >= day);
}

/** The span that covers the day. If there is none, the latest earlier span, or else the line's first. */
export function spanNearest(line: Pick<Line, "spans">, day: Day): LineSpan | undefined {
  return line.spans.findLast((span) => span.start <= day) ?? line.spans[0];
}

export function daysIn(span: LineSpan, { first, last }: Period): number {
  return countDays(span.start > first ? span.start : first, span.end !== null && span.end < last ? span.end : last);
}

export function periodContains({ first, last }: Period, day: Day): boolean {
  return first <= day && day <= last;
}
