// What a CSV file and a workbook both become.
import { Failure, type Problem } from "../../../common/failure.ts";
import type { Columns, Header } from "./header.ts";

export const MAX_FILE_BYTES = 2_000_000_000;
export const MAX_ROW_CHARACTERS = 64_000;
export const MAX_CELL_CHARACTERS = 2000;
/** Titles and blank rows may push the header this far down. */
export const MAX_HEADER_ROW = 100;

/** A workbook's cell that is not text. A date's text is in ISO form, without an offset. */
export interface TypedCell {
  type: "number" | "date" | "uncomputed";
  text: string;
}

export type Cell = string | TypedCell;

export interface TableRow {
  /** The line's number in the file, or the row's on the sheet. */
  at: number;
  cells: Cell[];
}

/** What a file's form leaves in doubt about its cells. */
export interface Dialect {
  /** The file comes from a place where 1,500 may mean one and a half. */
  commaMayBeDecimal?: boolean;
  encodingIsGuess?: boolean;
}

export interface Table {
  header: Header;
  /** The rows under the header, some at a time. It can be called again, to start over. */
  rows(): AsyncIterable<TableRow[]>;
  /** Why a row's cells cannot be trusted to stand under their headings. */
  shapeProblem(cells: Cell[]): Problem | undefined;
  dialect: Dialect;
  /** Choices made in reading it that the person should know of. */
  notes: string[];
  close(): void;
}

export interface TableRequest {
  path: string;
  /** What messages call the file. */
  name: string;
  bytes: number;
  columns: Columns;
  encoding?: string;
  sheet?: string;
  /** Told the share of the file that has been read, from 0 to 1. */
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
