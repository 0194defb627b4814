// Joins a lines file's rows into lines, and checks them against each other and against the ledger.
import { lineStore, otherIsp, portClash, spanProblems } from "../../inventory/lines.ts";
import { portMatcher } from "../../inventory/port-matching.ts";
import { subscriberOf } from "../../inventory/subscribers.ts";
import {
  findLine,
  overlappingAssignments,
  type PortAssignment,
  type PortDays,
  portDaysOf,
} from "../../ledger/inventory.ts";
import { findPort, isPolled } from "../../ledger/ports.ts";
import { openStage, type Stage, type Staged } from "../../ledger/stage.ts";
import { dayNumber } from "../../rules/calendar.ts";
import { type Line, portsOf, SUBSCRIBER_FIELDS } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import { type BondedRows, noRowToBondTo, withBondedRows } from "./bonded-rows.ts";
import type { Changes } from "./facts.ts";
import { type Effect, type FileFacts, KEY_BREAK, type Review } from "./kind.ts";
import { reviewAsOf } from "./lines-as-of.ts";
import { type ListedLine, listedLineStore } from "./listed-lines.ts";

/** Far more changes of speed or port than any line has, and few enough to hold in memory. */
const MAX_ROWS_FOR_A_LINE = 10_000;

export interface LineRows {
  byLine: Stage;
  bonded: BondedRows;
}

interface JoinedLine {
  listed: ListedLine;
  /** Each row's first day, and its line number in the file. */
  places: { start: string; at: number }[];
}

export function* reviewLines(
  site: Site,
  { asOf, header }: FileFacts,
  { byLine, bonded }: LineRows,
  changes: Changes<ListedLine>,
  faults: Faults,
): Review {
  const { ledger } = site;
  const [effect, matchPorts, byPort] = [changes.restart(), portMatcher(ledger), openStage()];
  const state = asOf === undefined ? undefined : reviewAsOf(site, asOf, header);
  let [done, shortened, unknown] = [0, 0, 0];
  try {
    for (const { listed, places } of joinRows(byLine, effect, faults)) {
      done += places.length;
      yield done;
      const rows = bonded.get(listed.id);
      const matched = matchPorts(rows ? withBondedRows(listed, rows, faults) : listed);
      const stored = findLine(ledger, listed.id);
      const line = stored && state ? state.revise(stored, matched.line) : matched.line;
      const placeOf = ({ start, device, port }: PortDays) =>
        [...(rows ?? [])].find(([, row]) => row.device === device && row.port === port)?.[0] ??
        (places.findLast((place) => place.start <= start) ?? places[0])?.at ??
        0;
      const held = line.spans.flatMap(portDaysOf);
      for (const each of held) {
        const { device, port, start, end } = each;
        byPort.add(
          device + KEY_BREAK + port,
          dayNumber(start),
          placeOf(each),
          JSON.stringify({ line: line.id, start, end }),
        );
      }
      const isMoved = matched.written.length > 0 && (!stored || lineStore.pack(stored) !== lineStore.pack(line));
      const fact = { ...subscriberOf(ledger, line.id), ...line, written: isMoved ? matched.written : undefined };
      if (!changes.consider({ fact, at: places[0]?.at ?? 0 }, faults)) continue;
      if (!state && startsLater(line, stored)) shortened++;
      if (hasUnknownPort(site, line)) unknown++;
      for (const each of held) {
        for (const other of overlappingAssignments(ledger, each)) {
          // The file's own lines are checked against each other below, as they will be, so two lines can swap ports.
          if (!byLine.has(other.line)) faults.add(placeOf(each), portClash(each, line.id, other));
        }
      }
    }
    for (const _ of reviewPorts(byPort, faults)) yield done;
  } finally {
    byPort.close();
  }
  for (const [id, rows] of bonded)
    if (!byLine.has(id)) for (const [at, row] of rows) faults.add(at, noRowToBondTo(row));
  if (shortened > 0) {
    effect.notes.push(
      `The file gives ${counted(shortened, "line")} a later first day. A line's rows replace its whole history, so the earlier days are dropped and installation can be charged again. To keep them, include their rows, or give --as-of.`,
    );
  }
  if (unknown > 0) {
    effect.notes.push(
      `The file puts ${counted(unknown, "line")} on ports that their devices have never shown, so nothing is metered for them. See \`linemeter match\`.`,
    );
  }
  if (!state) return effect;
  const missing = state.missing(byLine.has);
  return { ...effect, missing, notes: [...effect.notes, ...state.notes(missing)] };
}

function startsLater(line: Line, stored: Line | undefined): boolean {
  const [was, is] = [stored, line].map((each) => each?.spans[0]?.start);
  return Boolean(was && is && was < is);
}

function hasUnknownPort({ ledger }: Site, { spans }: Line): boolean {
  return spans
    .slice(-1)
    .flatMap(portsOf)
    .some((port) => !findPort(ledger, port) && isPolled(ledger, port.device));
}

function* joinRows(byLine: Stage, effect: Effect, faults: Faults): Generator<JoinedLine> {
  let joined: JoinedLine | undefined;
  let previous: Staged | undefined;
  for (const staged of byLine.sorted()) {
    const { key, at, body } = staged;
    if (joined && key !== previous?.key) {
      yield joined;
      joined = undefined;
    }
    const isRepeat = body.split(KEY_BREAK)[0] === previous?.body.split(KEY_BREAK)[0];
    previous = staged;
    if (isRepeat) {
      effect.repeated++;
      continue;
    }
    const row = listedLineStore.unpack(body);
    const problems = rowProblems(row, joined?.listed);
    for (const problem of problems) faults.add(at, problem);
    if (problems.length > 0) continue;
    joined ??= { listed: { ...row, spans: [] }, places: [] };
    joined.listed.spans.push(...row.spans);
    joined.places.push(...row.spans.map(({ start }) => ({ start, at })));
    for (const field of SUBSCRIBER_FIELDS) if (row[field]) joined.listed[field] = row[field];
  }
  if (joined) yield joined;
}

/** `line` holds the line's earlier rows. */
function rowProblems(row: Line, line: Line | undefined) {
  if (line && line.isp !== row.isp) return [otherIsp(line, row.isp)];
  if (line?.spans.length === MAX_ROWS_FOR_A_LINE) {
    return [{ cause: `this line has over ${MAX_ROWS_FOR_A_LINE} rows`, remedy: "Check the column of ids" }];
  }
  return row.spans.flatMap((span) => spanProblems(row.id, span, line?.spans.at(-1)));
}

/** Finds the file's own lines that share a port, in one pass along each port's days. */
function* reviewPorts(byPort: Stage, faults: Faults): Generator<void> {
  let longest: (PortAssignment & { key: string; at: number }) | undefined;
  for (const { key, at, body } of byPort.sorted()) {
    yield;
    const assignment: PortAssignment = JSON.parse(body);
    if (longest?.key === key && (longest.end === null || longest.end >= assignment.start)) {
      const [device = "", port = ""] = key.split(KEY_BREAK);
      const { cause, remedy } = portClash({ device, port, start: assignment.start }, assignment.line, longest);
      if (longest.line !== assignment.line) faults.add(at, { cause: `${cause} (see line ${longest.at})`, remedy });
      if (longest.end === null || (assignment.end !== null && assignment.end <= longest.end)) continue;
    }
    longest = { ...assignment, key, at };
  }
}
