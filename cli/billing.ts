// How the month-end commands show records and totals.
import { pipeline } from "node:stream/promises";
import type { Bill } from "../collector/billing/exports/records.ts";
import type { ControlTotal } from "../collector/billing/exports/totals.ts";
import { describeAmount, describeQuantity } from "../collector/billing/exports/wording.ts";
import type { BillingRecord } from "../collector/rules/record.ts";
import { counted } from "../collector/rules/wording.ts";
import { Failure } from "../common/failure.ts";
import { spoolWhole, writeWhole } from "../common/files.ts";
import { formatMoney } from "../common/units.ts";
import { type Column, printable, tablePieces } from "./output.ts";

const RECORD_COLUMNS: Column<BillingRecord>[] = [
  { name: "isp", value: (record) => record.isp },
  { name: "line", value: (record) => record.line },
  { name: "kind", value: (record) => record.kind },
  { name: "direction", value: (record) => record.direction },
  { name: "quantity", value: describeQuantity, right: true },
  { name: "amount", value: (record) => formatMoney(record.amount), right: true },
  { name: "clause", value: (record) => record.clause },
  { name: "reference", value: (record) => record.reference },
];

/** To bound memory, a long table is printed in parts of about this many rows, each with its own heading. */
const TABLE_ROWS = 5000;

export async function* billAsTable(bill: Bill): AsyncGenerator<string> {
  let rows: BillingRecord[] = [];
  for await (const slice of bill.records) {
    if (rows.length >= TABLE_ROWS) {
      yield* [...tablePieces(RECORD_COLUMNS, rows), "\n"];
      rows = [];
    }
    rows = rows.concat(slice);
  }
  yield* tablePieces(RECORD_COLUMNS, rows);
  yield `\n${bill.totals.map((total) => `${printable(describeTotal(total))}\n`).join("")}`;
}

export function describeTotal({ isp, period, status, part, count, amount }: ControlTotal): string {
  return `${isp} ${period} (${part ? `in ${part}, ` : ""}${status}): ${counted(count, "record")}, ${describeAmount(amount)}`;
}

/** Writes to `file`, or to standard output. Output appears only when complete, so a failure leaves no partial bill. */
export async function writeOutput(pieces: AsyncIterable<string>, file: string | undefined): Promise<void> {
  if (/\.(xlsx?|ods|pdf)$/i.test(file ?? "")) {
    const remedy = "Export a bill as .csv for a spreadsheet, or print a statement's .html as PDF from a browser";
    throw new Failure({ place: file, cause: "linemeter does not write this kind of file", remedy });
  }
  if (file !== undefined) return writeWhole(file, pieces);
  await pipeline(await spoolWhole(pieces), process.stdout, { end: false });
}
