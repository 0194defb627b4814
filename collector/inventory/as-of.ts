// Brings a stored line to the state that a billing system's list gives for one day, and keeps its earlier history.
import { addDays, type Day } from "../rules/calendar.ts";
import type { Circuit, Line, LineSpan } from "../rules/facts.ts";
import { spanNearest, spanOn } from "../rules/service.ts";
import { appendSpans } from "./line-changes.ts";

type Value = Exclude<keyof LineSpan, "start" | "end" | "moved">;

/** The values that change together. */
const GROUPS: Value[][] = [["device", "port"], ["downBps"], ["upBps"], ["monthlyCharge"], ["circuit"], ["bonded"]];

export interface AsOf {
  day: Day;
  /** What the list has no column for, which therefore stays as it is. */
  unlisted: Value[];
  unlistedOfCircuit: (keyof Circuit)[];
  /** The last day of the ISP's closed periods. A line is not ended before it. */
  closedThrough?: Day;
}

function pick<Whole, Key extends keyof Whole>(whole: Whole, keys: Key[]): Pick<Whole, Key> {
  return Object.fromEntries(keys.map((key) => [key, whole[key]])) as Pick<Whole, Key>;
}

const agree = (a: LineSpan, b: LineSpan, keys: Value[]) =>
  JSON.stringify(pick(a, keys)) === JSON.stringify(pick(b, keys));

function through(spans: LineSpan[], last: Day): LineSpan[] {
  return spans
    .filter(({ start }) => start <= last)
    .map((span) => ((span.end ?? last) < last ? span : { ...span, end: last }));
}

function from(spans: LineSpan[], first: Day): LineSpan[] {
  return spans
    .filter(({ end }) => (end ?? first) >= first)
    .map((span) => (span.start < first ? { ...span, start: first, moved: false } : span));
}

/** The list's last day of a line that it shows as ended by `day`. */
export function listedEnd(listed: Line, day: Day): Day | undefined {
  const end = listed.spans.findLast(({ start }) => start <= day)?.end;
  return end && end < day ? end : undefined;
}

export function lineAsOf(stored: Line, listed: Line, asOf: AsOf): Line {
  const { day, closedThrough = "" } = asOf;
  const eve = addDays(day, -1);
  // The list's own last day counts, so that the ISP is not charged for the days between it and the list.
  const end = [listedEnd(listed, day) ?? eve, closedThrough].sort()[1] ?? eve;
  const [planned, wanted] = [
    from(stored.spans, day),
    from(listed.spans, day).map((span) => filled(span, stored, asOf)),
  ];
  const [first, ...more] = wanted;
  let ahead = wanted;
  if (!first && !spanOn(stored, day)) ahead = planned;
  if (first && more.length === 0 && first.start === planned[0]?.start) ahead = revised(planned, planned[0], first);
  return { ...listed, spans: appendSpans(through(through(stored.spans, eve), end), ahead) };
}

function filled(span: LineSpan, stored: Line, { unlisted, unlistedOfCircuit }: AsOf): LineSpan {
  const known = spanNearest(stored, span.start) ?? span;
  const circuit = span.circuit && { ...span.circuit, ...(known.circuit && pick(known.circuit, unlistedOfCircuit)) };
  return { ...span, circuit, ...pick(known, unlisted) };
}

/** A listed value holds until the next change that staff have entered for it, and so does a last day that they set. */
function revised(planned: LineSpan[], current: LineSpan, listed: LineSpan): LineSpan[] {
  let spans = planned.with(0, { ...current, moved: current.moved || listed.moved });
  for (const keys of GROUPS) {
    const nextChange = planned.findIndex((span) => !agree(span, current, keys));
    spans = spans.map((span, at) => (nextChange < 0 || at < nextChange ? { ...span, ...pick(listed, keys) } : span));
  }
  const { end } = listed;
  return end === null
    ? spans
    : through(spans, end).map((span, at, all) => (at === all.length - 1 ? { ...span, end } : span));
}
