/** A figure that must stay a number in a spreadsheet, even when negative, and a string in JSON. */
export class Figure {
  readonly digits: string;

  constructor(digits: string) {
    this.digits = digits;
  }

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return this.digits;
  }
}

/** A string is always treated as text, even if it looks like a number. */
export type Cell = string | number | bigint | boolean | Figure | null;

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

// Semicolons and tabs are quoted too: a spreadsheet that uses them as separators would otherwise split the cell.
const NEEDS_QUOTES = /[",;\t\r\n]/;

function csvCell(cell: Cell): string {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  if (typeof cell !== "string") return cell === null ? "" : cell.toString();
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Removes the apostrophe that `csvCell` adds, so that an exported file can be imported again. */
export function unescapeFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text;
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvRows(rows: Cell[][]): string {
  return rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
}

/** CSV text in pieces, for streaming. */
export function* csvPieces(header: string[], rows: Iterable<Cell[]>): Generator<string> {
  let batch: Cell[][] = [header];
  for (const row of rows) {
    if (batch.push(row) < 200) continue;
    yield csvRows(batch);
    batch = [];
  }
  if (batch.length > 0) yield csvRows(batch);
}
