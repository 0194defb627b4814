import type { Site } from "../../site/site.ts";
import type { Dialect, TypedCell } from "../files/table.ts";
import type { DayOrder } from "./day-order.ts";

/** What holds for all of one file. */
export interface Conventions extends Dialect {
  site: Site;
  nowMs: number;
  dayOrder: DayOrder;
  /** The values come from a command or a form, so no spreadsheet has changed them. */
  typed?: boolean;
}

/** What is known of a cell besides its text. */
export interface Context {
  file: Conventions;
  column: string;
  at: number;
  /** `literal` is text marked as such, with a leading apostrophe or as `="007"`. */
  type: TypedCell["type"] | "text" | "literal";
  /** The unit that the column's heading gives. */
  unit?: string;
}

/** Reads a cell that is trimmed and not empty, or throws `Failure`. */
export type Parser<Value> = ((text: string, context: Context) => Value) & {
  /** The units that a heading may give for such cells. */
  units?: RegExp;
};
