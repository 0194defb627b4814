import { stringify } from "csv-stringify/sync";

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

/** A string is always text, however it looks. */
export type Cell = string | number | bigint | boolean | Figure | null;

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

function csvCell(cell: Cell): string {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  if (typeof cell === "string" && FORMULA.test(cell)) return `'${cell}`;
  return cell === null ? "" : cell.toString();
}

/** Undoes the escape above, so that what linemeter exports it can import. */
export function unescapeFormula(text: string): string {
  return text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text;
}

/** CSV text in pieces, for streaming. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function* csvPieces(header: string[], rows: Iterable<Cell[]>): Generator<string> {
  let batch = [header.map(csvCell)];
  // Where the list separator is a semicolon or a tab, an unquoted one would start a new cell.
  const flush = () => stringify(batch, { quoted_match: /[;\t\r]/ });
  for (const row of rows) {
    if (batch.push(row.map(csvCell)) < 1000) continue;
    yield flush();
    batch = [];
  }
  if (batch.length > 0) yield flush();
}
