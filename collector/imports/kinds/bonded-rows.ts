// The rows of a lines file that are marked `bonded`. Each adds a port to the line that the other rows give.
import type { Decimal } from "decimal.js";
import { quote } from "../../../common/failure.ts";
import { withBondedPort } from "../../inventory/bonded.ts";
import { otherIsp, spanProblems } from "../../inventory/lines.ts";
import type { Line, LineSpan } from "../../rules/facts.ts";
import { coversDay } from "../../rules/service.ts";
import type { Faults } from "../faults.ts";
import type { Row } from "../row.ts";
import { day } from "../values/dates.ts";
import { price } from "../values/figures.ts";
import { isp, name, port } from "../values/names.ts";

interface BondedRow extends Pick<LineSpan, "device" | "port" | "start" | "end"> {
  line: string;
  isp: string;
  monthlyCharge: Decimal | null;
}

/** Each line's bonded rows, by their place in the file. */
export type BondedRows = Map<string, Map<number, BondedRow>>;

export const BONDED_NOTE =
  "A bonded row only adds a port. The line's speeds and charge are those of its unmarked row, so give there the speeds of all its ports together.";

export function readBondedRow(row: Row): BondedRow | undefined {
  return row.complete({
    line: row.need("line", name),
    isp: row.need("isp", isp),
    device: row.need("device", name),
    port: row.need("port", port),
    start: row.need("start", day),
    end: row.may("end", day),
    monthlyCharge: row.may("monthly_charge", price),
  });
}

export function withBondedRows(line: Line, rows: Map<number, BondedRow>, faults: Faults): Line {
  let { spans } = line;
  const taken = new Set<string>();
  for (const [at, row] of rows) {
    const text = JSON.stringify(row);
    if (taken.has(text)) continue;
    taken.add(text);
    const bonded = withBondedPort(spans, row);
    const problems = rowProblems({ ...line, spans: bonded }, row);
    for (const problem of problems) faults.add(at, problem);
    if (problems.length === 0) spans = bonded;
  }
  return { ...line, spans };
}

function rowProblems(line: Line, row: BondedRow) {
  if (row.isp !== line.isp) return [otherIsp(line, row.isp)];
  const covered = line.spans.filter(({ start }) => coversDay(row, start));
  if (covered.length === 0) return [noRowToBondTo(row)];
  const { monthlyCharge } = row;
  if (monthlyCharge?.gt(0) && !covered.every((span) => span.monthlyCharge?.eq(monthlyCharge))) {
    const remedy = "Give the charge for all its ports on the line's unmarked row, and leave this one empty";
    return [{ cause: `a bonded row of line ${quote(line.id)} has a monthly charge of its own`, remedy }];
  }
  return covered.flatMap((span) => spanProblems(line.id, span)).slice(0, 1);
}

export function noRowToBondTo({ line }: BondedRow) {
  return {
    cause: `this row is marked bonded, but the file has no unmarked row of line ${quote(line)} for any of its days`,
    remedy: "Include the row of the line's first port, and mark only its further ports",
  };
}
