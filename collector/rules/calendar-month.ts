import { dayAt } from "./calendar.ts";
import { type Period, parsePeriodName, periodNamed } from "./periods.ts";

/** Returns the calendar month with this name, or by default the current one. ISPs' billing days do not apply. */
export function calendarMonth(name: string | undefined, zone: string, nowMs: number): Period {
  return periodNamed(parsePeriodName(name ?? dayAt(nowMs, zone).slice(0, 7)), 1, zone);
}
