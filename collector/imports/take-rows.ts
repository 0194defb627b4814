import type { Problem } from "../../common/failure.ts";
import type { Faults } from "./faults.ts";
import { type Header, normalizeWord } from "./files/header.ts";
import { BrokenRow, type Cell, type Table, type TableRow, textOf } from "./files/table.ts";
import type { Batch } from "./kinds/kind.ts";
import { Row, trimCell } from "./row.ts";
import type { Conventions } from "./values/value.ts";

/** Passes each data row to the batch and records its problems. Returns the number of data rows read. */
export function takeRows(table: Table, conventions: Conventions, batch: Batch, faults: Faults): Promise<number> {
  return takeDataRows(table, faults, (cells) => {
    const row = new Row(conventions, table.header.headings, cells);
    batch.take(row, cells.at);
    return row.problems;
  });
}

/** Skips blank rows, comments and repeated headers. `take` returns a row's problems. */
export async function takeDataRows(table: Table, faults: Faults, take: (row: TableRow) => Problem[]): Promise<number> {
  const { header } = table;
  const isHeader = headerTest(header);
  let count = 0;
  try {
    for await (const rows of table.rows()) {
      for (const { at, cells } of rows) {
        if (holdsNoData(cells) || isHeader(cells)) continue;
        count++;
        const misshapen = table.shapeProblem(cells);
        const problems = misshapen ? [misshapen] : take({ at, cells });
        for (const problem of problems.length > 0 && isTotal(cells) ? [TOTAL] : problems) faults.add(at, problem);
        if (faults.full) return count;
      }
    }
  } catch (error) {
    if (!(error instanceof BrokenRow)) throw error;
    for (const problem of error.problems) faults.add(error.at, problem);
  }
  return count;
}

const TOTAL = { cause: "this row is a total", remedy: "Remove it" };

function isTotal(cells: Cell[]): boolean {
  return /^(grand|sub)?totals?$/.test(normalizeWord(textOf(cells.find((cell) => textOf(cell) !== ""))));
}

/** True for a blank row, or a row with only a `#` comment. */
function holdsNoData(cells: Cell[]): boolean {
  return cells.every((cell, index) => {
    const text = trimCell(textOf(cell));
    return text === "" || (index === 0 && text.startsWith("#"));
  });
}

/** Returns a test for repeated header rows, which appear when files are concatenated. */
function headerTest({ titles, headings }: Header): (cells: Cell[]) => boolean {
  const words = [...headings.values()].map(({ index }) => ({ index, word: normalizeWord(titles[index] ?? "") }));
  return (cells) =>
    words.every(({ index }) => !/\d/.test(textOf(cells[index]))) &&
    words.every(({ index, word }) => normalizeWord(textOf(cells[index])) === word);
}
