import { Failure } from "../../../common/failure.ts";
import type { Days } from "../../ledger/line-days.ts";
import { countDays, type Day } from "../../rules/calendar.ts";

const MAX_DAYS = 31;

/** Checks the first and last day of a graph. */
export function graphDays(from: Day | undefined, to: Day | undefined): Days {
  if (from && to && from <= to && countDays(from, to) <= MAX_DAYS) return { first: from, last: to };
  const remedy = `Give from and to, in order, at most ${MAX_DAYS} days in all`;
  throw new Failure({ place: "from", cause: "these days cannot be shown", remedy });
}
