// Dates, periods and times, as people and spreadsheets write them.
import { DateTime, Info } from "luxon";
import { Failure, refuse } from "../../../common/failure.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { type Day, dayFromNumber, midnightOf } from "../../rules/calendar.ts";
import type { PeriodName } from "../../rules/facts.ts";
import { parsePeriodName } from "../../rules/periods.ts";
import type { Context, Parser } from "./value.ts";

const MONTHS = Info.months("long", { locale: "en-US" }).map((name) => name.toLowerCase());
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$|^(\d{4})(\d\d)(\d\d)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(?<year>\d{4}|\d\d)$/i;
const YEAR_THEN_NAME = /^(?<year>\d{4})[-/ ](?<name>[a-z]{3,9})[-/ ](?<day>\d\d?)$/i;
const CLOCK =
  /(?:T|,? (?:at )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)? ?(\S*)$/i;
const OFFSET = /^(?:z|utc|gmt)$|^(?:utc|gmt)?([-+−])(\d\d?)(?::?([0-5]\d))?$/i;

const DATE_REMEDY = "Write a date such as 2026-03-31";
const TIME_REMEDY = "Write a time such as 2026-03-31 14:05, or 2026-03-31T18:05:00Z";

/** Returns the month's number, from 1 to 12, or 0 if the word is not a month. */
export function monthNamed(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}

function fullYear(digits: string): number {
  return Number(digits) + (digits.length > 2 ? 0 : Number(digits) < 70 ? 2000 : 1900);
}

function dateParts(date: string, text: string, { file, at, column }: Context): number[] | undefined {
  const iso = YEAR_FIRST.exec(date);
  if (iso) return iso.slice(iso[1] ? 1 : 4, iso[1] ? 4 : 7).map(Number);
  const [, first, , second, year] = YEAR_LAST.exec(date) ?? [];
  if (year !== undefined) {
    const read = file.dayOrder.read(Number(first), Number(second), { text, at, column });
    if (!Array.isArray(read)) throw new Failure(read);
    return [fullYear(year), ...read];
  }
  const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date) ?? YEAR_THEN_NAME.exec(date))?.groups;
  return named && [fullYear(named.year ?? ""), monthNamed(named.name ?? ""), Number(named.day)];
}

interface Moment {
  /** Days since 1970. */
  days: number;
  /** The wall-clock time since midnight, if the text has a time of day. */
  clockMs?: number;
  zone?: string;
}

/**
 * Caches parsed text, since all ports of a poll share a time and many lines share a date. Only text that starts with
 * the year is cached: other forms depend on the file's date order.
 */
const momentCache = new Map<string, Moment>();

function readMoment(text: string, context: Context, what: string, remedy: string): Moment {
  let moment = momentCache.get(text);
  if (moment) return moment;
  moment = parseMoment(text, context, what, remedy);
  if (momentCache.size === 10_000) momentCache.clear();
  if (/^\d{4}/.test(text)) momentCache.set(text, moment);
  return moment;
}

function parseMoment(text: string, context: Context, what: string, remedy: string): Moment {
  const plain = text.replace(/\s+/g, " ").replace(WEEKDAY, "");
  const clock = CLOCK.exec(plain);
  if (/^\d{5}([.,]\d+)?$/.test(plain)) {
    refuse(text, "looks like a spreadsheet's day number", "Format the column as dates and save the file again");
  }
  const parts = dateParts(plain.slice(0, clock?.index), text, context);
  const [year = 0, month = 0, day = 0] = parts ?? refuse(text, `is not a ${what}`, remedy);
  const dateMs = Date.UTC(year, month - 1, day);
  if (month < 1 || month > 12 || day < 1 || dateMs >= Date.UTC(year, month, 1)) {
    refuse(text, "is not a day of the calendar", remedy);
  }
  if (year < 1970) refuse(text, "is before 1970", "Check the year");
  if (!clock) return { days: dateMs / DAY_MS };
  const [, hours, minutes = "0", seconds = "0", fraction = "", half, zone] = clock;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const clockMs =
    hour * HOUR_MS + Number(minutes) * MINUTE_MS + Number(seconds) * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  if ((half && Number(hours) > 12) || clockMs > DAY_MS || Number(minutes) > 59 || Number(seconds) > 59) {
    refuse(text, "has an impossible time of day", remedy);
  }
  return { days: dateMs / DAY_MS, clockMs, zone };
}

export const day: Parser<Day> = (text, context) => {
  const { days, clockMs } = readMoment(text, context, "date", DATE_REMEDY);
  if (clockMs) refuse(text, "has a time of day, but lines are sold by whole days", DATE_REMEDY);
  return dayFromNumber(days);
};

const PERIOD_FORMS = [
  /^(?<year>\d{4})[-/. ](?<month>\d\d?|[a-z]{3,9})$/i,
  /^(?<month>\d\d?)[-/.](?<year>\d{4})$/,
  /^(?<month>[a-z]{3,9})\.?,?[-/ ]+(?<year>\d{4}|\d\d)$/i,
  /^(?<year>20\d\d)(?<month>\d\d)$/,
];

/** Parses a period. Also accepts Mar-26 and the first of March, which is what spreadsheets turn 2026-03 into. */
export const period: Parser<PeriodName> = (text, context) => {
  const remedy = "Write a period such as 2026-03";
  const { year, month } = PERIOD_FORMS.map((form) => form.exec(text)?.groups).find(Boolean) ?? {};
  const named = (name: string) => {
    try {
      return parsePeriodName(name);
    } catch {
      return refuse(text, "is not a period", remedy);
    }
  };
  // Refuse 2026.1: it may be 2026.10, with its zero dropped by a spreadsheet.
  if (year && month && !/^\d{4}\.1$/.test(text))
    return named(`${fullYear(year)}-${Number(month) || monthNamed(month)}`);
  const { days, clockMs } = readMoment(text, context, "period", remedy);
  const date = dayFromNumber(days);
  if (clockMs || !date.endsWith("-01")) refuse(text, "is a day, not a period", remedy);
  return named(date.slice(0, 7));
};

/** Parses a time to milliseconds since 1970. A time without an offset is in the site's time zone. */
export const time: Parser<number> = (text, context) => {
  if (/^1\d{9}(\.\d{1,9})?$/.test(text)) return Math.round(Number(text) * 1000);
  if (/^1\d{12}$/.test(text)) return Number(text);
  const { days, clockMs, zone } = readMoment(text, context, "time", TIME_REMEDY);
  if (clockMs === undefined && context.type !== "date") refuse(text, "has no time of day", TIME_REMEDY);
  const given = zone || context.unit?.replace(/^local.*/i, "") || undefined;
  const offset = given === undefined ? null : OFFSET.exec(given);
  if (!offset) return localTime(text, days, clockMs ?? 0, context.file.site.zone, given);
  const [, sign, hours = "0", minutes = "0"] = offset;
  if (Number(hours) > 14) refuse(text, "has an impossible offset", TIME_REMEDY);
  const offsetMs = Number(hours) * HOUR_MS + Number(minutes) * MINUTE_MS;
  return days * DAY_MS + (clockMs ?? 0) + (sign === "+" ? -offsetMs : offsetMs);
};
time.units = /^(utc|gmt|local( time)?)$/i;

/** Converts a local time to an instant. `abbreviation`, such as EST, must be the one that `zone` used at that time. */
function localTime(text: string, days: number, clockMs: number, zone: string, abbreviation?: string): number {
  const midnight = midnightOf(days, zone);
  const steady = midnightOf(days + 2, zone) - midnightOf(days - 1, zone) === 3 * DAY_MS;
  if (steady && abbreviation === undefined) return midnight + clockMs;
  const wallClock = DateTime.fromMillis(days * DAY_MS + clockMs, { zone: "utc", locale: "en-US" });
  const local = wallClock.setZone(zone, { keepLocalTime: true });
  if (local.toMillis() + local.offset * MINUTE_MS !== wallClock.toMillis()) {
    refuse(text, `never happened in ${zone}: the clocks went forward over it`, "Correct it, or add its offset");
  }
  const [only, other] = local
    .getPossibleOffsets()
    .filter((time) => abbreviation === undefined || time.offsetNameShort === abbreviation.toUpperCase());
  if (!only) refuse(text, `names a zone that is not ${zone}'s at that time`, "Give an offset instead, such as -05:00");
  if (other) {
    const remedy = `Add ${only.toFormat("ZZ")} for the first or ${other.toFormat("ZZ")} for the second`;
    refuse(text, `happened twice in ${zone}, as the clocks went back`, remedy);
  }
  return only.toMillis();
}
