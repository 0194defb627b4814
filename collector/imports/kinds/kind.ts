import type { Author } from "../../ledger/audit.ts";
import type { Site } from "../../site/site.ts";
import type { Faults } from "../faults.ts";
import type { Columns } from "../files/header.ts";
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
  /** Lines, readings and so on, by what became of them. A line with several rows counts once. */
  added: number;
  changed: number;
  unchanged: number;
  /** Readings no later than their port's latest. */
  skipped: number;
  /** Rows that say exactly what another row of the file says. */
  repeated: number;
  /** The first of the changes, for a preview. */
  changes: ImportChange[];
  /** What the person should know of how the file was read. */
  notes: string[];
}

export function noEffect(): Effect {
  return { added: 0, changed: 0, unchanged: 0, skipped: 0, repeated: 0, changes: [], notes: [] };
}

/** Yields, after each row, how many it has gone through. */
export type Review = Generator<number, Effect>;

/** One file's rows on their way into the ledger. */
export interface Batch {
  /** Stages the row, unless it has problems. */
  take(row: Row, at: number): void;
  /** Judges the rows together and against the ledger, writing nothing. */
  review(faults: Faults): Review;
  /** Makes the changes that the last review found, inside `ledger.write`. */
  apply(reviewed: Effect, reason: string, onRows: (rows: number) => void): Effect;
  close(): void;
}

export interface Kind {
  columns: Columns;
  begin(site: Site, author: Author): Batch;
}

/** Joins the parts of a key. It sorts before every character that a name may hold. */
export const KEY_BREAK = "\x01";
