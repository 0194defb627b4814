import type { Author } from "../../ledger/audit.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import type { PortName } from "../../ledger/ports.ts";
import type { Stage, Staged } from "../../ledger/stage.ts";
import type { Day } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import type { Columns, Header } from "../files/header.ts";
import type { Row } from "../row.ts";

/** One line, order, outage report or adjustment that a file adds or changes. */
interface ImportChange {
  outcome: "added" | "changed";
  id: string;
  line: string | null;
  before: unknown;
  after: unknown;
}

export interface Effect {
  /** The numbers of lines, readings and so on, by outcome. A line with several rows counts once. */
  added: number;
  changed: number;
  unchanged: number;
  /** Readings no later than their port's latest. */
  skipped: number;
  /** Rows that are identical to another row of the file. */
  repeated: number;
  /** The first of the changes, for a preview. */
  changes: ImportChange[];
  /** Notes for the user on how the file was read. */
  notes: string[];
  /** The lines in service that a file of lines as of a date does not list. */
  missing?: string[];
}

export function noEffect(): Effect {
  return { added: 0, changed: 0, unchanged: 0, skipped: 0, repeated: 0, changes: [], notes: [] };
}

/** Yields the number of rows checked so far, after each row. */
export type Review = Generator<number, Effect>;

/** The import of one file's rows. */
export interface Batch {
  /** Stages the row, unless it has problems. */
  take(row: Row, at: number): void;
  /** Checks the rows against each other and against the ledger, without writing. */
  review(faults: Faults): Review;
  /** The rows to store, as the last review found them. */
  toStore(): Stage;
  close(): void;
}

/** How one kind's checked rows are stored. This may run in another process than the one that read the file. */
export interface Storing {
  /** The nouns of the audit trail's actions that can make a review out of date. */
  reviewedAgainst: string[];
  /** As many rows as take a few hundredths of a second to store. */
  rowsInAPart: number;
  /** Call it inside `ledger.write`, with rows in their staged order. */
  store(site: Site, rows: Staged[], author: Author, reason: string): void;
  /** The lines and ports that the rows under this row's key change. Neither, if they are billed to the ISP as a whole. */
  concerns(ledger: Ledger, row: Staged): { lines: string[]; ports: PortName[] };
}

export interface FileFacts {
  header: Header;
  /** The file is the state on this day, and not each line's whole history. */
  asOf?: Day;
}

export interface Kind extends Storing {
  columns: Columns;
  begin(site: Site, author: Author, file: FileFacts): Batch;
}

/** Joins the parts of a key. It sorts before every character that a name may hold. */
export const KEY_BREAK = "\x01";
