import type { Faults } from "./faults.ts";
import { bare, type Header } from "./files/header.ts";
import { BrokenRow, type Cell, type Table, textOf } from "./files/table.ts";
import type { Batch } from "./kinds/kind.ts";
import { Row, tidy } from "./row.ts";
import type { Conventions } from "./values/value.ts";

/** Hands each row of data to the batch, notes the bad ones, and gives their number. */
export async function takeRows(table: Table, conventions: Conventions, batch: Batch, faults: Faults): Promise<number> {
  const { header } = table;
  const isHeader = headerTest(header);
  let count = 0;
  try {
    for await (const rows of table.rows()) {
      for (const { at, cells } of rows) {
        if (holdsNoData(cells) || isHeader(cells)) continue;
        count++;
        const misshapen = table.shapeProblem(cells);
        const row = new Row(conventions, header.headings, { at, cells });
        if (!misshapen) batch.take(row, at);
        const problems = misshapen ? [misshapen] : row.problems;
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
  return /^(grand|sub)?totals?$/.test(bare(textOf(cells.find((cell) => textOf(cell) !== ""))));
}

/** A blank row, or a comment on a row of its own. */
function holdsNoData(cells: Cell[]): boolean {
  return cells.every((cell, index) => {
    const text = tidy(textOf(cell));
    return text === "" || (index === 0 && text.startsWith("#"));
  });
}

/** Files that were joined end to end repeat their header. */
function headerTest({ titles, headings }: Header): (cells: Cell[]) => boolean {
  const words = [...headings.values()].map(({ index }) => ({ index, word: bare(titles[index] ?? "") }));
  return (cells) =>
    words.every(({ index }) => !/\d/.test(textOf(cells[index]))) &&
    words.every(({ index, word }) => bare(textOf(cells[index])) === word);
}
