import type { Site } from "../../site/site.ts";
import type { Dialect, TypedCell } from "../files/table.ts";
import type { DayOrder } from "./day-order.ts";

/** The parsing context shared by all cells of one file. */
export interface Conventions extends Dialect {
  site: Site;
  nowMs: number;
  dayOrder: DayOrder;
  /** The values come from a command or a form, so no spreadsheet has changed them. */
  typed?: boolean;
}

/** The parsing context of one cell. */
export interface Context {
  file: Conventions;
  column: string;
  at: number;
  /** `literal` is text marked as such, with a leading apostrophe or as `="007"`. */
  type: TypedCell["type"] | "text" | "literal";
  /** The unit that the column's heading gives. */
  unit?: string;
}

/** Parses a cell's text, which is trimmed and not empty. Throws `Failure` if it is invalid. */
export type Parser<Value> = ((text: string, context: Context) => Value) & {
  /** The units that a heading may give for such cells. */
  units?: RegExp;
};
