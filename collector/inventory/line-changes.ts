// Changes a line's speed, port or monthly charge from a date, and keeps the rest of its history.
import { Failure, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { addDays, type Day } from "../rules/calendar.ts";
import type { Circuit, Line, LineSpan } from "../rules/facts.ts";
import { spanNearest, spanOn } from "../rules/service.ts";
import type { Site } from "../site/site.ts";
import { type BondedPort, withPortsBonded } from "./bonded.ts";
import type { Saved } from "./entry-store.ts";
import { lineNamed, saveLine } from "./lines.ts";

export interface LineChange {
  from: Day;
  /** These apply on `from` and on every later day. A value that is left out stays as it is on each day. */
  values: Partial<Pick<LineSpan, "device" | "port" | "downBps" | "upBps" | "monthlyCharge">>;
  /** Like `values`, for a line that is a circuit. */
  circuit?: Partial<Circuit>;
  /** Like `values`, the line's further ports. Empty for none. */
  bonded?: BondedPort[];
  /** The line moves within the building on `from`. */
  moved?: boolean;
  /** Put the line in service from `from`, if it is not in service on that day. */
  resume?: boolean;
}

export function changeLine(site: Site, id: string, change: LineChange, author: Author, reason?: string): Saved<Line> {
  return site.ledger.write(() => saveLine(site, changedLine(lineNamed(site, id), change), author, reason));
}

export function changedLine(line: Line, change: LineChange): Line {
  const { from, values, circuit = {}, bonded, moved, resume } = change;
  const changesCircuit = Object.keys(circuit).length > 0;
  if (Object.keys(values).length === 0 && !changesCircuit && !bonded && moved === undefined && !resume) {
    throw new Failure({ cause: "nothing is to change", remedy: "Give a new speed, device, port or monthly charge" });
  }
  const earlier = line.spans
    .filter((span) => span.start < from)
    .map((span) => (span.end !== null && span.end < from ? span : { ...span, end: addDays(from, -1) }));
  const later = line.spans.filter((span) => span.start > from);
  const first = spanStartingOn(line, change, later[0]);
  if (changesCircuit && !first.circuit) {
    const remedy = "Leave out the term, mileage, terminations and package, or import the line with a service";
    throw new Failure({ cause: `line ${quote(line.id)} is not a circuit on ${from}`, remedy });
  }
  const changed = [{ ...first, moved: moved ?? first.moved }, ...later].map((span) => {
    const revised = { ...span, ...values, ...(span.circuit && { circuit: { ...span.circuit, ...circuit } }) };
    return bonded ? withPortsBonded(revised, bonded) : revised;
  });
  return { ...line, spans: appendSpans(earlier, changed) };
}

/** The span that begins on the day of the change, with its old values. `next` is the line's first span after that day. */
function spanStartingOn(line: Line, { from, resume }: LineChange, next: LineSpan | undefined): LineSpan {
  const current = spanOn(line, from);
  if (current) return { ...current, start: from, moved: current.moved && current.start === from };
  const nearest = spanNearest(line, from);
  if (resume && nearest) return { ...nearest, start: from, end: next ? addDays(next.start, -1) : null, moved: false };
  throw new Failure({
    place: "from",
    cause: `line ${quote(line.id)} is not in service on ${from}`,
    remedy:
      "Give a day on which it is in service, or choose resume to put it in service and charge for it from that day",
  });
}

/** A span that only continues the one before it is joined to it, so that undoing a change restores the old history. */
export function appendSpans(earlier: LineSpan[], added: LineSpan[]): LineSpan[] {
  const spans = [...earlier];
  for (const span of added) {
    const previous = spans.at(-1);
    if (previous && continues(previous, span)) spans[spans.length - 1] = { ...previous, end: span.end };
    else spans.push(span);
  }
  return spans;
}

function continues(previous: LineSpan, span: LineSpan): boolean {
  return (
    !span.moved &&
    previous.end === addDays(span.start, -1) &&
    (["device", "port", "downBps", "upBps"] as const).every((key) => previous[key] === span[key]) &&
    JSON.stringify([previous.circuit, previous.bonded]) === JSON.stringify([span.circuit, span.bonded]) &&
    previous.monthlyCharge?.toString() === span.monthlyCharge?.toString()
  );
}
