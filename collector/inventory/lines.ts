import { Failure, type Problem, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import type { Author } from "../ledger/audit.ts";
import {
  findLine,
  findLineFacts,
  ispOfLine,
  overlappingAssignments,
  type PortAssignment,
  portDaysOf,
} from "../ledger/inventory.ts";
import { deleteLine, putLine } from "../ledger/inventory-writes.ts";
import { changingSpans } from "../readings/span-changes.ts";
import type { Day } from "../rules/calendar.ts";
import { type Circuit, type Line, type LineFacts, type LineSpan, NO_PORT, type PortName } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { bondProblems } from "./bonded.ts";
import { type EntryStore, type Saved, save } from "./entry-store.ts";
import { ownRateProblems } from "./own-rates.ts";
import { lineProblems } from "./tariff-checks.ts";

type PackedSpan = [
  string,
  string,
  number,
  number,
  Day,
  Day | null,
  string | null,
  boolean,
  Circuit | null,
  PortName[] | null,
];

/** `problems` does not check for port clashes, because an import must check those across all of its lines. */
export const lineStore: EntryStore<Line> = {
  noun: "line",
  stored: (ledger, { id }) => findLine(ledger, id),
  problems(site, line, before, { role }) {
    if (before && before.isp !== line.isp) return [otherIsp(before, line.isp)];
    const problems = line.spans.flatMap((span, at) => spanProblems(line.id, span, line.spans[at - 1]));
    return problems.length > 0 ? problems : [...ownRateProblems(site, before, line, role), ...lineProblems(site, line)];
  },
  owner: (_, { id, isp }) => ({ isp, line: id }),
  put: (ledger, line) =>
    changingSpans(ledger, [...(findLine(ledger, line.id)?.spans ?? []), ...line.spans].flatMap(portDaysOf), () =>
      putLine(ledger, line),
    ),
  remove: (ledger, line) => changingSpans(ledger, line.spans.flatMap(portDaysOf), () => deleteLine(ledger, line)),
  pack: ({ id, isp, spans }) => JSON.stringify([id, isp, spans.map(packSpan)]),
  unpack(text) {
    const [id, isp, spans]: [string, string, PackedSpan[]] = JSON.parse(text);
    return { id, isp, spans: spans.map(unpackSpan) };
  },
};

function packSpan({
  device,
  port,
  downBps,
  upBps,
  start,
  end,
  monthlyCharge,
  moved,
  circuit,
  bonded,
}: LineSpan): PackedSpan {
  return [
    device,
    port,
    downBps,
    upBps,
    start,
    end,
    monthlyCharge?.toString() ?? null,
    moved,
    circuit ?? null,
    bonded ?? null,
  ];
}

function unpackSpan([device, port, downBps, upBps, start, end, charge, moved, circuit, bonded]: PackedSpan): LineSpan {
  const monthlyCharge = charge === null ? null : new Exact(charge);
  return {
    device,
    port,
    downBps,
    upBps,
    start,
    end,
    monthlyCharge,
    moved,
    ...(circuit && { circuit }),
    ...(bonded && { bonded }),
  };
}

export function otherIsp({ id, isp }: Line, other: string): Problem {
  return {
    cause: `line ${quote(id)} belongs to ${quote(isp)}, not ${quote(other)}`,
    remedy: "Give the other ISP's line an id of its own, or withdraw this line if it was entered wrongly",
  };
}

/** `previous` is the line's span that starts before this one. */
export function spanProblems(line: string, span: LineSpan, previous?: LineSpan): Problem[] {
  const { device, port, start, end } = span;
  if ((device === NO_PORT) !== (port === NO_PORT)) {
    const remedy = "Give both, or neither for a circuit that is not polled";
    return [{ cause: `line ${quote(line)} has only one of a device and a port from ${start}`, remedy }];
  }
  if (end !== null && end < start) {
    return [{ cause: `line ${quote(line)} ends on ${end}, before its start on ${start}`, remedy: "Correct the dates" }];
  }
  if (!previous || (previous.end !== null && previous.end < start)) return bondProblems(line, span);
  return [
    {
      cause: `line ${quote(line)} has two rows for ${start}`,
      remedy: `End its row from ${previous.start} before the next one starts; both start and end are days in service. Mark a further port as bonded`,
    },
  ];
}

export function portClash(
  span: Pick<LineSpan, "device" | "port" | "start">,
  line: string,
  other: PortAssignment,
): Problem {
  const day = [other.start, span.start].sort()[1];
  return {
    cause: `lines ${quote(line)} and ${quote(other.line)} are both on port ${quote(span.port)} of ${quote(span.device)} on ${day}`,
    remedy: "End one before the day on which the other starts, or correct the port",
  };
}

export function noSuchLine(id: string): Problem {
  return {
    cause: `there is no line ${quote(id)}`,
    remedy: "Check the id with `linemeter lines`, or import the line first",
  };
}

/** Checks that the line which an entry names, if any, is one of its ISP's. */
export function ownerProblems(site: Site, isp: string, line: string | null): Problem[] {
  if (line === null) return [];
  const owner = ispOfLine(site.ledger, line);
  if (owner === undefined) return [noSuchLine(line)];
  if (owner === isp) return [];
  return [{ cause: `line ${quote(line)} is not a line of ${quote(isp)}`, remedy: "Correct the ISP or the line" }];
}

export function lineNamed(site: Site, id: string): Line {
  const line = findLine(site.ledger, id);
  if (!line) throw new Failure(noSuchLine(id), "missing");
  return line;
}

/** The other stored lines that are on this line's ports on any of its days. */
export function clashesOf({ ledger }: Site, line: Line): Problem[] {
  return line.spans.flatMap(portDaysOf).flatMap((span) =>
    overlappingAssignments(ledger, span)
      .filter((other) => other.line !== line.id)
      .map((other) => portClash(span, line.id, other)),
  );
}

/** With `isp`, another ISP's line is reported as not found, to hide that it exists. */
export function lineFactsNamed({ ledger }: Site, id: string, isp?: string): LineFacts {
  const facts = findLineFacts(ledger, id);
  if (facts && facts.line.isp === (isp ?? facts.line.isp)) return facts;
  throw new Failure(noSuchLine(id), "missing");
}

/** Adds a line, or replaces all of its spans. */
export function saveLine(site: Site, line: Line, author: Author, reason?: string): Saved<Line> {
  return site.ledger.write(() => {
    const clashes = clashesOf(site, line);
    if (clashes.length > 0) throw new Failure(clashes, "conflict");
    const spans = line.spans.toSorted((a, b) => a.start.localeCompare(b.start));
    return save(site, lineStore, { ...line, spans }, author, reason);
  });
}

/** Like `saveLine`, but it never replaces a line's history. */
export function addLine(site: Site, line: Line, author: Author): Saved<Line> {
  return site.ledger.write(() => {
    const before = findLine(site.ledger, line.id);
    if (!before || lineStore.pack(before) === lineStore.pack(line)) return saveLine(site, line, author);
    const remedy = "Choose another id, or import all of its rows to correct it";
    throw new Failure({ cause: `there is already a line ${quote(line.id)}`, remedy }, "conflict");
  });
}

/** Sets, or corrects, a line's last day in service. */
export function endLine(site: Site, id: string, end: Day, author: Author, reason?: string): Saved<Line> {
  return site.ledger.write(() => saveLine(site, endedLine(lineNamed(site, id), end), author, reason));
}

export function endedLine(line: Line, end: Day): Line {
  return { ...line, spans: line.spans.map((span, at) => (at === line.spans.length - 1 ? { ...span, end } : span)) };
}
