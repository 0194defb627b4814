// Local dates, and their conversion to and from instants.
import { DateTime } from "luxon";
import { DAY_MS } from "../../common/units.ts";

/** A local date, as `2026-03-31`. Days compare correctly as text. */
export type Day = string;

/**
 * Caches a function's results. A Luxon conversion takes microseconds, and the same few days are converted millions of
 * times.
 */
export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size >= 50_000) known.clear();
      value = compute(key);
      known.set(key, value);
    }
    return value;
  };
}

/** Days since 1970-01-01. */
export const dayNumber = remembered((day: Day) => DateTime.fromISO(day, { zone: "utc" }).toMillis() / DAY_MS);

export const dayFromNumber = remembered(
  (days: number): Day =>
    DateTime.fromMillis(days * DAY_MS, { zone: "utc" }).toFormat("yyyy-MM-dd", { locale: "en-US" }),
);

export function addDays(day: Day, days: number): Day {
  return dayFromNumber(dayNumber(day) + days);
}

/** How many days there are from `first` through `last`, both included. */
export function countDays(first: Day, last: Day): number {
  return Math.max(0, dayNumber(last) - dayNumber(first) + 1);
}

const midnightsIn = remembered((zone: string) =>
  remembered((days: number) => {
    // Midnight occurs twice where clocks go back across it. The day begins at the first one.
    const candidates = DateTime.fromISO(dayFromNumber(days), { zone }).getPossibleOffsets();
    return Math.min(...candidates.map((time) => time.toMillis()));
  }),
);

/** The first instant of a local day, given as its number. */
export function midnightOf(days: number, zone: string): number {
  return midnightsIn(zone)(days);
}

/** The number of the local day that contains an instant. */
export function dayNumberAt(timeMs: number, zone: string): number {
  const midnight = midnightsIn(zone);
  const days = Math.floor(timeMs / DAY_MS);
  if (timeMs < midnight(days)) return days - 1;
  return timeMs < midnight(days + 1) ? days : days + 1;
}

export function startOfDay(day: Day, zone: string): number {
  return midnightOf(dayNumber(day), zone);
}

export function dayAt(timeMs: number, zone: string): Day {
  return dayFromNumber(dayNumberAt(timeMs, zone));
}

/** `2026-03-31 23:58`, in the site's zone, for people to read. */
export function formatLocalTime(timeMs: number, zone: string): string {
  return DateTime.fromMillis(timeMs, { zone }).toFormat("yyyy-MM-dd HH:mm", { locale: "en-US" });
}

/** The `count`th Monday to Friday after a day. Holidays are not known, so they count too. */
export function addBusinessDays(day: Day, count: number): Day {
  if (count === 0) return day;
  const next = addDays(day, 1);
  return addBusinessDays(next, DateTime.fromISO(next, { zone: "utc" }).weekday <= 5 ? count - 1 : count);
}
