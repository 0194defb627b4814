import { addDays, type Day } from "./calendar.ts";
import type { Rulebook } from "./rulebook.ts";

/** The first day on which a period's recurring charges can be frozen: it has begun, or its count date has passed. */
export function advanceOpensOn({ period, countDate }: Rulebook): Day {
  return countDate !== null && countDate < period.first ? addDays(countDate, 1) : period.first;
}
