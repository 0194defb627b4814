import { lineRegister, otherIsp, portClash, spanProblems } from "../../inventory/lines.ts";
import { type Holding, portHolders } from "../../ledger/inventory.ts";
import { openStage, type Stage } from "../../ledger/stage.ts";
import { dayNumber } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import type { Row } from "../row.ts";
import { day } from "../values/dates.ts";
import { price, speed } from "../values/figures.ts";
import { flag, isp, name, port } from "../values/names.ts";
import { type Changes, trackChanges } from "./facts.ts";
import { KEY_BREAK, type Kind, type Review } from "./kind.ts";

/** Far more changes of speed or port than any line has, and few enough to hold in memory. */
const MOST_ROWS_FOR_A_LINE = 10_000;

/** A line with the one span that the row gives. */
export function readLine(row: Row): Line | undefined {
  const line = row.complete({ id: row.need("line", name), isp: row.need("isp", isp) });
  const span = row.complete({
    device: row.need("device", name),
    port: row.need("port", port),
    downBps: row.need("down", speed),
    upBps: row.need("up", speed),
    start: row.need("start", day),
    end: row.may("end", day),
    monthlyCharge: row.may("monthly_charge", price),
    moved: row.may("moved", flag) ?? false,
  });
  return line && span && { id: line.id, isp: line.isp, spans: [span] };
}

export const lines: Kind = {
  columns: {
    kind: "lines",
    required: ["line", "isp", "device", "port", "down", "up", "start"],
    optional: ["end", "monthly_charge", "moved"],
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
  begin(site, author) {
    const [byLine, byPort, changes] = [openStage(), openStage(), trackChanges(site, lineRegister, author)];
    return {
      take(row, at) {
        const line = readLine(row);
        const span = line?.spans[0];
        if (!line || !span) return;
        const { device, port, start, end } = span;
        byLine.add(line.id, dayNumber(start), at, lineRegister.pack(line));
        byPort.add(device + KEY_BREAK + port, dayNumber(start), at, JSON.stringify({ line: line.id, start, end }));
      },
      *review(faults) {
        yield* reviewPorts(byPort, faults);
        return yield* reviewLines(site, byLine, changes, faults);
      },
      apply: changes.apply,
      close() {
        for (const held of [byLine, byPort, changes]) held.close();
      },
    };
  },
};

function* reviewLines(site: Site, byLine: Stage, changes: Changes<Line>, faults: Faults): Review {
  const effect = changes.restart();
  // The line whose rows are being gathered, and where each of its spans stands in the file.
  let [line, places]: [Line | undefined, number[]] = [undefined, []];
  const finish = () => {
    if (!line || !changes.consider({ fact: line, at: places[0] ?? 0 }, faults)) return;
    for (const [index, span] of line.spans.entries()) {
      for (const holder of portHolders(site.ledger, span)) {
        // A line that is in the file loses its earlier rows, which is what lets two lines swap ports.
        if (!byLine.has(holder.line)) faults.add(places[index] ?? 0, portClash(span, line.id, holder));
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
    const row = lineRegister.unpack(body);
    const problems = rowProblems(row, line);
    for (const problem of problems) faults.add(at, problem);
    if (problems.length > 0) continue;
    if (line) line.spans.push(...row.spans);
    else line = row;
    places.push(at);
  }
  finish();
  return effect;
}

/** `line` holds the line's earlier rows. */
function rowProblems(row: Line, line: Line | undefined) {
  if (line && line.isp !== row.isp) return [otherIsp(line, row.isp)];
  if (line?.spans.length === MOST_ROWS_FOR_A_LINE) {
    return [{ cause: `this line has over ${MOST_ROWS_FOR_A_LINE} rows`, remedy: "Check the column of ids" }];
  }
  return row.spans.flatMap((span) => spanProblems(row.id, span, line?.spans.at(-1)));
}

/** Finds the file's own lines that share a port, in one pass along each port's days. */
function* reviewPorts(byPort: Stage, faults: Faults): Generator<number> {
  let longest: (Holding & { key: string; at: number }) | undefined;
  for (const { key, at, body } of byPort.sorted()) {
    yield 0;
    const holding: Holding = JSON.parse(body);
    if (longest?.key === key && (longest.end === null || longest.end >= holding.start)) {
      const [device = "", port = ""] = key.split(KEY_BREAK);
      const { cause, remedy } = portClash({ device, port, start: holding.start }, holding.line, longest);
      if (longest.line !== holding.line) faults.add(at, { cause: `${cause} (see line ${longest.at})`, remedy });
      if (longest.end === null || (holding.end !== null && holding.end <= longest.end)) continue;
    }
    longest = { ...holding, key, at };
  }
}
