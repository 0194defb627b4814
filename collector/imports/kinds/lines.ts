import { openStage } from "../../ledger/stage.ts";
import { dayNumber } from "../../rules/calendar.ts";
import { type Line, NO_PORT } from "../../rules/facts.ts";
import { LINE_COLUMNS } from "../../site/sections/imports.ts";
import { filledCircuitColumns, readCircuit } from "../circuit.ts";
import type { Row } from "../row.ts";
import { readSubscriber } from "../subscriber.ts";
import { day } from "../values/dates.ts";
import { price } from "../values/figures.ts";
import { flag, isp, name, port } from "../values/names.ts";
import { bothSpeeds, orderedSpeed } from "../values/speeds.ts";
import { BONDED_NOTE, type BondedRows, readBondedRow } from "./bonded-rows.ts";
import { trackChanges } from "./facts.ts";
import type { Kind } from "./kind.ts";
import { reviewLines } from "./line-review.ts";
import { listedLineStore, storingListedLines } from "./listed-lines.ts";

function readSpeeds(row: Row): { downBps: number | undefined; upBps: number | undefined } {
  if (!row.hasColumn("speed") || (row.hasColumn("down") && row.hasColumn("up"))) {
    return { downBps: row.need("down", orderedSpeed), upBps: row.need("up", orderedSpeed) };
  }
  return row.need("speed", bothSpeeds) ?? { downBps: undefined, upBps: undefined };
}

/** A line with the one span that the row gives. */
export function readLine(row: Row): Line | undefined {
  const line = row.complete({ id: row.need("line", name), isp: row.need("isp", isp) });
  const circuit = readCircuit(row, line?.isp);
  const isPolled = !row.has("service") || row.has("device") || row.has("port");
  const span = row.complete({
    device: isPolled ? row.need("device", name) : NO_PORT,
    port: isPolled ? row.need("port", port) : NO_PORT,
    ...readSpeeds(row),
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
    ...LINE_COLUMNS,
    standIns: { down: "speed", up: "speed" },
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
  ...storingListedLines,
  begin(site, author, file) {
    const [byLine, changes] = [openStage(), trackChanges(site, listedLineStore, author)];
    const unread = new Set<string>();
    const bonded: BondedRows = new Map();
    return {
      take(row, at) {
        if (row.may("bonded", flag)) {
          const added = readBondedRow(row);
          if (added) bonded.set(added.line, (bonded.get(added.line) ?? new Map()).set(at, added));
          return;
        }
        const [subscriber, line] = [readSubscriber(row), readLine(row)];
        const span = line?.spans[0];
        if (!line || !span) return;
        byLine.add(line.id, dayNumber(span.start), at, listedLineStore.pack({ ...line, ...subscriber }));
        if (!span.circuit) for (const column of filledCircuitColumns(row)) unread.add(column);
      },
      *review(faults) {
        const effect = yield* reviewLines(site, file, { byLine, bonded }, changes, faults);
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
        for (const held of [byLine, changes]) held.close();
      },
    };
  },
};
