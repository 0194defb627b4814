import { Failure, quote } from "../../common/failure.ts";
import { addDays, countDays, type Day, startOfDay } from "./calendar.ts";
import type { PeriodName } from "./facts.ts";

/**
 * A billing period: from local midnight on the ISP's bill day to the same day a month later. Transfer limits use it
 * too.
 */
export interface Period {
  name: PeriodName;
  first: Day;
  /** Inclusive. */
  last: Day;
  startMs: number;
  /** Exclusive. */
  endMs: number;
}

/** Accepts `2026-03` or `2026-3`, and returns `2026-03`. */
export function parsePeriodName(text: string): PeriodName {
  const [, year, month] = /^(19[7-9]\d|2\d{3})-(0?[1-9]|1[0-2])$/.exec(text.trim()) ?? [];
  if (year && month) return `${year}-${month.padStart(2, "0")}`;
  throw new Failure({ cause: `${quote(text)} is not a period`, remedy: "Write year and month, as in 2026-03" });
}

function monthNumber(name: PeriodName): number {
  return Number(name.slice(0, 4)) * 12 + Number(name.slice(5, 7)) - 1;
}

/** The period `months` later, or earlier when negative. */
export function addPeriods(name: PeriodName, months: number): PeriodName {
  const number = monthNumber(name) + months;
  return `${Math.floor(number / 12)}-${String((number % 12) + 1).padStart(2, "0")}`;
}

/** The date of a day in a month. A day beyond the month's end becomes its last day. */
export function dayOfMonth(month: PeriodName, day: number): Day {
  const wanted = `${month}-${String(day).padStart(2, "0")}`;
  const last = addDays(`${addPeriods(month, 1)}-01`, -1);
  return wanted < last ? wanted : last;
}

/** The same day of the month, `months` later. */
export function addMonths(day: Day, months: number): Day {
  return dayOfMonth(addPeriods(day.slice(0, 7), months), Number(day.slice(8)));
}

/**
 * A fixed day of the month, or an initial day with its changes in order. The period before a change ends at the new
 * day.
 */
export type BillDay = number | { first: number; changes: { from: PeriodName; day: number }[] };

function billDayIn(name: PeriodName, billDay: BillDay): number {
  if (typeof billDay === "number") return billDay;
  return billDay.changes.findLast((change) => change.from <= name)?.day ?? billDay.first;
}

function firstDayOf(name: PeriodName, billDay: BillDay): Day {
  return dayOfMonth(name, billDayIn(name, billDay));
}

/** The days in a period that a change of bill day has cut or stretched. Null for a period of one month. */
export function unevenDays({ name, first, last }: Period, billDay: BillDay): number | null {
  const monthLater = dayOfMonth(addPeriods(name, 1), billDayIn(name, billDay));
  return addDays(last, 1) === monthLater ? null : countDays(first, last);
}

export function periodNamed(name: PeriodName, billDay: BillDay, zone: string): Period {
  const first = firstDayOf(name, billDay);
  const next = firstDayOf(addPeriods(name, 1), billDay);
  return { name, first, last: addDays(next, -1), startMs: startOfDay(first, zone), endMs: startOfDay(next, zone) };
}

/** The name of the period that contains a day. */
export function periodNameOn(day: Day, billDay: BillDay): PeriodName {
  const month = day.slice(0, 7);
  return day < firstDayOf(month, billDay) ? addPeriods(month, -1) : month;
}
