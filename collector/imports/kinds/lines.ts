import { lineStore, otherIsp, portClash, spanProblems } from "../../inventory/lines.ts";
import {
  findLine,
  overlappingAssignments,
  type PortAssignment,
  type PortDays,
  portDaysOf,
} from "../../ledger/inventory.ts";
import { openStage, type Stage } from "../../ledger/stage.ts";
import { type Day, dayNumber } from "../../rules/calendar.ts";
import { hasPort, type Line, NO_PORT, portsOf } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import type { Site } from "../../site/site.ts";
import { CIRCUIT_COLUMNS, filledCircuitColumns, readCircuit } from "../circuit.ts";
import type { Faults } from "../faults.ts";
import type { Row } from "../row.ts";
import { day } from "../values/dates.ts";
import { price, speed } from "../values/figures.ts";
import { flag, isp, name, port } from "../values/names.ts";
import { BONDED_NOTE, type BondedRows, noRowToBondTo, readBondedRow, withBondedRows } from "./bonded-rows.ts";
import { type Changes, storingFacts, trackChanges } from "./facts.ts";
import { KEY_BREAK, type Kind, type Review } from "./kind.ts";

/** Far more changes of speed or port than any line has, and few enough to hold in memory. */
const MAX_ROWS_FOR_A_LINE = 10_000;

/** A line with the one span that the row gives. */
export function readLine(row: Row): Line | undefined {
  const line = row.complete({ id: row.need("line", name), isp: row.need("isp", isp) });
  const circuit = readCircuit(row, line?.isp);
  const isPolled = !row.has("service") || row.has("device") || row.has("port");
  const span = row.complete({
    device: isPolled ? row.need("device", name) : NO_PORT,
    port: isPolled ? row.need("port", port) : NO_PORT,
    downBps: row.need("down", speed),
    upBps: row.need("up", speed),
    start: row.need("start", day),
    end: row.may("end", day),
    monthlyCharge: row.may("monthly_charge", price),
    moved: row.may("moved", flag) ?? false,
  });
  return line && span && { id: line.id, isp: line.isp, spans: [circuit ? { ...span, circuit } : span] };
}

export const lines: Kind = {
  columns: {
    kind: "lines",
    required: ["line", "isp", "device", "port", "down", "up", "start"],
    optional: ["end", "monthly_charge", "moved", "bonded", ...CIRCUIT_COLUMNS],
    aliases: {
      lineid: "line",
      downstream: "down",
      downspeed: "down",
      upstream: "up",
      upspeed: "up",
      startdate: "start",
      enddate: "end",
    },
  },
  ...storingFacts(lineStore, ({ spans }) => spans.flatMap(portsOf)),
  begin(site, author) {
    const [byLine, byPort, changes] = [openStage(), openStage(), trackChanges(site, lineStore, author)];
    const unread = new Set<string>();
    const bonded: BondedRows = new Map();
    const stagePort = (line: string, { device, port, start, end }: PortDays, at: number) =>
      byPort.add(device + KEY_BREAK + port, dayNumber(start), at, JSON.stringify({ line, start, end }));
    return {
      take(row, at) {
        if (row.may("bonded", flag)) {
          const added = readBondedRow(row);
          if (!added) return;
          bonded.set(added.line, (bonded.get(added.line) ?? new Map()).set(at, added));
          stagePort(added.line, added, at);
          return;
        }
        const line = readLine(row);
        const span = line?.spans[0];
        if (!line || !span) return;
        byLine.add(line.id, dayNumber(span.start), at, lineStore.pack(line));
        if (!span.circuit) for (const column of filledCircuitColumns(row)) unread.add(column);
        if (hasPort(span)) stagePort(line.id, span, at);
      },
      *review(faults) {
        yield* reviewPorts(byPort, faults);
        const effect = yield* reviewLines(site, byLine, bonded, changes, faults);
        if (bonded.size > 0) effect.notes.push(BONDED_NOTE);
        if (unread.size > 0) {
          effect.notes.push(
            `Some rows' ${[...unread].join(", ")} were not read, and change no price. They apply only to a line that has a service, under a tariff that prices circuits.`,
          );
        }
        return effect;
      },
      toStore: changes.toStore,
      close() {
        for (const held of [byLine, byPort, changes]) held.close();
      },
    };
  },
};

function* reviewLines(site: Site, byLine: Stage, bonded: BondedRows, changes: Changes<Line>, faults: Faults): Review {
  const effect = changes.restart();
  // The line whose rows are being collected, and each span's row number in the file.
  let [line, places]: [Line | undefined, { start: Day; at: number }[]] = [undefined, []];
  let shortened = 0;
  const finish = () => {
    const rows = line && bonded.get(line.id);
    const placeOf = (start: Day) => places.findLast((place) => place.start <= start)?.at ?? 0;
    if (line && rows) line = withBondedRows(line, rows, faults);
    if (!line || !changes.consider({ fact: line, at: places[0]?.at ?? 0 }, faults)) return;
    const [was, is] = [findLine(site.ledger, line.id), line].map((each) => each?.spans[0]?.start);
    if (was && is && was < is) shortened++;
    for (const span of line.spans.flatMap(portDaysOf)) {
      for (const other of overlappingAssignments(site.ledger, span)) {
        // A line in the file has all of its stored spans replaced, so two lines can swap ports.
        if (!byLine.has(other.line)) faults.add(placeOf(span.start), portClash(span, line.id, other));
      }
    }
  };
  let [previous, done] = ["", 0];
  for (const { key, at, body } of byLine.sorted()) {
    yield ++done;
    if (body === previous) {
      effect.repeated++;
      continue;
    }
    previous = body;
    if (key !== line?.id) {
      finish();
      [line, places] = [undefined, []];
    }
    const row = lineStore.unpack(body);
    const problems = rowProblems(row, line);
    for (const problem of problems) faults.add(at, problem);
    if (problems.length > 0) continue;
    if (line) line.spans.push(...row.spans);
    else line = row;
    places.push(...row.spans.map(({ start }) => ({ start, at })));
  }
  finish();
  for (const [id, rows] of bonded)
    if (!byLine.has(id)) for (const [at, row] of rows) faults.add(at, noRowToBondTo(row));
  if (shortened > 0) {
    effect.notes.push(
      `The file gives ${counted(shortened, "line")} a later first day. A line's rows replace its whole history, so the earlier days are dropped and installation can be charged again. To keep them, include their rows.`,
    );
  }
  return effect;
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
function* reviewPorts(byPort: Stage, faults: Faults): Generator<number> {
  let longest: (PortAssignment & { key: string; at: number }) | undefined;
  for (const { key, at, body } of byPort.sorted()) {
    yield 0;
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
