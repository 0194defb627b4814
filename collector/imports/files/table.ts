// The interface that delimited text and workbooks are both read through, and the size limits of an import.
import { Failure, type Problem } from "../../../common/failure.ts";
import type { Columns, Header } from "./header.ts";

export const MAX_FILE_BYTES = 2_000_000_000;
export const MAX_ROW_CHARACTERS = 64_000;
export const MAX_CELL_CHARACTERS = 2000;
/** The header must be within this many rows of the top. Titles and blank rows may come before it. */
export const MAX_HEADER_ROW = 100;

/** A workbook's cell that is not text. A date's text is in ISO form, without an offset. */
export interface TypedCell {
  type: "number" | "date" | "uncomputed";
  text: string;
}

export type Cell = string | TypedCell;

export interface TableRow {
  /** The line number in the file, or the row number on the sheet. */
  at: number;
  cells: Cell[];
}

/** Ambiguities in a file's format that affect how its cells are parsed. */
export interface Dialect {
  /** The file may use a decimal comma, so 1,500 could mean one and a half. */
  commaMayBeDecimal?: boolean;
  encodingIsGuess?: boolean;
}

export interface Table {
  header: Header;
  /** Yields the rows below the header in batches. Each call starts again from the first row. */
  rows(): AsyncIterable<TableRow[]>;
  /** Returns a problem if the row's cells may not line up with the headings. */
  shapeProblem(cells: Cell[]): Problem | undefined;
  dialect: Dialect;
  /** Assumptions made in reading the file, to be shown to the user. */
  notes: string[];
  close(): void;
}

export interface TableRequest {
  path: string;
  /** The file's name in messages. */
  name: string;
  bytes: number;
  columns: Columns;
  encoding?: string;
  sheet?: string;
  /** Called with the fraction of the file read so far, from 0 to 1. */
  onProgress(share: number): void;
}

/** The file cannot be read past this line. */
export class BrokenRow extends Failure {
  readonly at: number;

  constructor(at: number, cause: string, remedy: string) {
    super({ cause, remedy });
    this.at = at;
  }
}

export function textOf(cell: Cell | undefined): string {
  return typeof cell === "object" ? cell.text : (cell ?? "");
}
