// Streams the billing file as CSV or JSON.

import { csvPieces, csvRows } from "../../../common/csv.ts";
import type { Heading } from "../../ledger/statements.ts";
import type { BillingRecord } from "../../rules/record.ts";
import { type Layout, recordObject } from "./layout.ts";
import { type ControlTotal, controlTotal, RunningTotals } from "./totals.ts";

/** One ISP's period, open or closed. */
export interface Statement {
  heading: Heading;
  /** Streams the records in slices, letting the event loop run between them. */
  records(): AsyncIterable<BillingRecord[]>;
}

/**
 * The records of several statements. `totals` is summed as `records` is read, and is complete only after the last one.
 */
export interface Bill {
  records: AsyncIterable<BillingRecord[]>;
  totals: ControlTotal[];
}

export function billOf(statements: Statement[]): Bill {
  const totals: ControlTotal[] = [];
  async function* records() {
    for (const statement of statements) {
      const running = new RunningTotals();
      for await (const slice of statement.records()) {
        running.add(slice);
        if (slice.length > 0) yield slice;
      }
      totals.push(controlTotal(statement.heading, running.result()));
    }
    // Omit empty open statements, so that adding an ISP later does not change the export of a closed period.
    if (totals.some((total) => total.status === "closed")) {
      totals.splice(0, totals.length, ...totals.filter((total) => total.status === "closed" || total.count > 0));
    }
  }
  return { records: records(), totals };
}

export async function* billAsCsv(bill: Bill, layout: Layout): AsyncGenerator<string> {
  yield* csvPieces(layout.names, []);
  for await (const slice of bill.records) yield csvRows(slice.map(layout.cells));
}

export async function* billAsJson(bill: Bill, layout: Layout): AsyncGenerator<string> {
  yield '{"records": [';
  let separator = "\n";
  for await (const slice of bill.records) {
    yield separator + slice.map((record) => JSON.stringify(recordObject(layout, record))).join(",\n");
    separator = ",\n";
  }
  yield `\n], "totals": [${bill.totals.map((total) => `\n${JSON.stringify(total)}`).join(",")}\n]}\n`;
}

/** The control totals alone. */
export async function totalsOf(statements: Statement[]): Promise<ControlTotal[]> {
  const bill = billOf(statements);
  for await (const _ of bill.records);
  return bill.totals;
}
