import { open } from "node:fs/promises";
import { Failure } from "../../../common/failure.ts";
import { openDelimited } from "./delimited.ts";
import { checkHeader } from "./header.ts";
import type { Table, TableRequest } from "./table.ts";
import { openWorkbook } from "./workbook.ts";

const START_BYTES = 256_000;

/** Formats that are often imported by mistake, recognized by their first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf.\xe0/, "an old .xls workbook, or one with a password"],
  [/^\p{Cc}\x8b/u, "compressed with gzip"],
  [/^%PDF-/, "a PDF document"],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|html|!doctype|table)/i, "a web page or XML"],
];

/**
 * Detects the format from the content, since file names can mislead, and finds the header. The caller must close the
 * table.
 */
export async function openTable(request: TableRequest): Promise<Table> {
  const file = await open(request.path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(START_BYTES)).finally(() => file.close());
  const start = buffer.subarray(0, bytesRead);
  const signature = start.toString("latin1", 0, 100);
  const other = bytesRead === 0 ? "empty" : OTHER_FORMATS.find(([pattern]) => pattern.test(signature))?.[1];
  if (other) {
    throw new Failure({ place: request.name, cause: `the file is ${other}`, remedy: "Save the rows as CSV or .xlsx" });
  }
  const table = await (/^PK\p{Cc}{2}/u.test(signature) ? openWorkbook(request) : openDelimited(request, start));
  try {
    checkHeader(request.name, table.header, request.columns);
    return table;
  } catch (error) {
    table.close();
    throw error;
  }
}
