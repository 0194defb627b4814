import { unescapeFormula } from "../../common/csv.ts";
import { Failure, type Problem, quote, refuse } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import type { Heading } from "./files/header.ts";
import { type Cell, MAX_CELL_CHARACTERS, type TableRow, textOf } from "./files/table.ts";
import type { Context, Conventions, Parser } from "./values/value.ts";

/** Placeholders that people and databases write in an empty cell. */
const NO_VALUE = /^([-–—]|n\/?a|null|none|\\N)$/i;
const SPREADSHEET_ERROR = /^#(#{2,}|N\/A|(REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC)!|NAME\?)$/;
/** Bracketed text in a heading that is not a unit, as in `End (optional)` or `Start (yyyy-mm-dd)`. */
const REMARK = /^(optional|required|inclusive|id|date|yes\/no|y\/n|y{4}-mm(-dd.*)?)$/i;

/** Removes the invisible characters and surrounding spaces that pasting leaves in text. */
export function trimCell(text: string): string {
  return text.replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g, "").trim();
}

/** A cell's text without its escapes, or nothing for a placeholder. */
export function plainText(cell: Cell | undefined): string {
  const text = trimCell(textOf(cell));
  return NO_VALUE.test(text) ? "" : unescapeCell(text);
}

/**
 * Reads one row's cells by column name. A bad cell is added to `problems` and does not throw, so that all of the row's
 * problems are found.
 */
export class Row {
  readonly problems: Problem[] = [];
  readonly file: Conventions;
  readonly #headings: Map<string, Heading>;
  readonly #row: TableRow;

  constructor(file: Conventions, headings: Map<string, Heading>, row: TableRow) {
    this.file = file;
    this.#headings = headings;
    this.#row = row;
  }

  /** Reads a required cell. Returns undefined if it is invalid or empty. */
  need<Value>(column: string, parser: Parser<Value>): Value | undefined {
    const value = this.#read(column, parser, false);
    if (value === null) this.problems.push({ place: column, cause: "this is empty", remedy: "Fill it in" });
    return value ?? undefined;
  }

  /** Reads an optional cell. Returns null if it is empty or absent, and undefined if it is invalid. */
  may<Value>(column: string, parser: Parser<Value>): Value | null | undefined {
    return this.#read(column, parser, true);
  }

  hasColumn(column: string): boolean {
    return this.#headings.has(column);
  }

  /** Whether an optional cell holds a value, valid or not. */
  has(column: string): boolean {
    const known = this.problems.length;
    const value = this.#read(column, String, true);
    this.problems.length = known;
    return value !== null;
  }

  /** Call after reading every cell. Returns `values` if all cells were valid, and otherwise undefined. */
  complete<Values extends object>(values: Values): Complete<Values> | undefined {
    return this.problems.length === 0 ? (values as Complete<Values>) : undefined;
  }

  #read<Value>(column: string, parser: Parser<Value>, optional: boolean): Value | null | undefined {
    const heading = this.#headings.get(column);
    const cell = heading && this.#row.cells[heading.index];
    if (!heading || !cell) return null;
    const written = trimCell(textOf(cell));
    const text = unescapeCell(written);
    const type: Context["type"] = typeof cell === "object" ? cell.type : text === written ? "text" : "literal";
    if (text === "" || (optional && type === "text" && NO_VALUE.test(text) && !this.#isName(column, text))) return null;
    try {
      checkCell(text, type);
      const unit = heading.unit === undefined || REMARK.test(heading.unit) ? undefined : heading.unit;
      if (unit !== undefined && !parser.units?.test(unit)) {
        refuse(text, `is under a heading that says ${quote(unit)}`, `Head the column ${column}, and nothing more`);
      }
      return parser(text, { file: this.file, column, at: this.#row.at, type, unit });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.problems.push(...error.problems.map((problem) => ({ ...problem, place: column })));
      return undefined;
    }
  }

  /** In the line column, a word such as `none` is a line's id and not a placeholder. */
  #isName(column: string, text: string): boolean {
    return column === "line" && /^[a-z]+$/i.test(text);
  }
}

type Complete<Values> = { [Key in keyof Values]: Exclude<Values[Key], undefined> };

/**
 * Removes the escapes that stop a spreadsheet from converting text: those of our own CSV export, `'007` and `="007"`.
 */
function unescapeCell(text: string): string {
  if (text.startsWith("'"))
    return /^'(\d[^']*|[a-z]{3}-\d\d)$/i.test(text) ? text.slice(1) : unescapeFormula(text).trim();
  return text.startsWith('="') ? (/^="([^"]*)"$/.exec(text)?.[1]?.trim() ?? text) : text;
}

function checkCell(text: string, type: Context["type"]): void {
  if (text.length > MAX_CELL_CHARACTERS) {
    refuse(text, `is longer than ${groupDigits(MAX_CELL_CHARACTERS)} characters`, "Shorten it");
  }
  if (type === "uncomputed") {
    refuse(text, "is a formula that was saved without its result", "Open the workbook in a spreadsheet and save it");
  }
  if (SPREADSHEET_ERROR.test(text)) refuse(text, "is a spreadsheet's error mark", "Put the value in its place");
}
