import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, test } from "vitest";
import { cause } from "../../../collector/imports/kinds/outages.ts";
import { Row } from "../../../collector/imports/row.ts";
import { readFields } from "../../../collector/imports/typed.ts";
import { day, period, time } from "../../../collector/imports/values/dates.ts";
import { money, size, speed, whole } from "../../../collector/imports/values/figures.ts";
import { flag, name, port } from "../../../collector/imports/values/names.ts";

const counter = whole(2n ** 64n - 1n);
const PARSERS = { day, period, time, money, size, speed, counter, flag, name, port, cause };

function read(kind, text, zone = "America/New_York") {
  return readFields({ zone, settings: {} }, { cell: text }, (row) => row.need("cell", PARSERS[kind]));
}

const each = (kind, value, ...texts) => texts.map((text) => [kind, text, value]);
const at = (iso) => Date.parse(iso);

describe("forms that mean one thing", () => {
  test.each([
    ...each("day", "2025-01-31", "2025-01-31", "2025/1/31", "20250131", "1/31/2025", "31/01/2025", "31.01.25"),
    ...each("day", "2025-01-31", "31-Jan-25", "Jan 31, 2025", "Friday, January 31st, 2025", "1/31/2025 12:00:00 AM"),
    ...each("day", "2025-03-03", "3/3/2025"),
    ...each("period", "2026-03", "2026-03", "2026/3", "3/2026", "Mar-26", "March 2026", "2026-03-01", "1-Mar-26"),
    ...each("time", at("2026-06-13T18:05:00Z"), "2026-06-13 14:05", "6/13/2026 2:05 PM", "13.06.2026, 14:05:00"),
    ...each("time", at("2026-06-13T18:05:00Z"), "2026-06-13T20:05+02:00", "2026-06-13 18:05 UTC", "1781373900"),
    ...each("time", at("2026-06-13T18:05:00Z"), "2026-06-13 14:05:00-04", "Jun 13, 2026 at 2:05\u202fp.m. EDT"),
    ...each("time", at("2026-06-13T04:30:00Z"), "2026-06-13 12:30 AM"),
    ...each("time", at("2026-06-14T04:00:00Z"), "2026-06-13 24:00"),
    ...each("time", at("2026-06-13T18:05:00.120Z"), "2026-06-13T18:05:00.12Z", "2026-06-13 14:05:00.120999"),
    ...each("time", at("2026-11-01T06:30:00Z"), "2026-11-01 01:30 EST", "2026-11-01 01:30-05:00"),
    ...each("time", at("2026-03-08T07:00:00Z"), "2026-03-08 03:00"),
    ...each("speed", 1_500_000, "1.5 Mbps", "1,5 mbps", "1,500 KBPS", "1 500 kbit/s", "1.5Mb/s"),
    ...each("size", 1_500_000_000n, "1.5 GB", "1500mb", "1,500,000 KB"),
    ...each("counter", 1_234_567n, "1234567", "1,234,567", "1.234.567", "1 234 567", "1234567.0", "1.234567E+06"),
    ...each("counter", 9_007_199_254_740_993n, "9007199254740993", "'9007199254740993", '="9007199254740993"'),
    ...each("cause", "force-majeure", "Force Majeure", "FORCE_MAJEURE"),
    ...each("flag", true, "Yes", "y", "TRUE", "1"),
    ...each("name", "=1+1", "'=1+1", "=1+1"),
  ])("the %s %s is %s", (kind, text, value) => {
    expect(read(kind, text)).toBe(value);
  });

  test.each(["-1234.5", "-$1,234.50", "($1,234.50)", "1,234.50-", "-1.234,50", "−1 234,50 $", "-1.23450E+03"])(
    "%s is a credit of $1,234.50",
    (text) => expect(read("money", text).toFixed(2)).toBe("-1234.50"),
  );

  test.each(["100", "007", "1/1", "1/2/3", "0/1/12", "1.10", "36-hours", "3-days", "into-july", "1e5", "'t Hooft"])(
    "%s is good as a name and as a port",
    (text) => expect([read("name", text), read("port", text)]).toEqual([text, text]),
  );
});

test.each([
  ...each("day", /could be swapped.*date_order/, "3/4/2026", "03.04.26"),
  ...each("day", /not a day of the calendar/, "2026-02-29", "13/13/2026", "31-Foo-26"),
  ...each("day", /is not a date/, "1-Jan", "soon", "1/2/3"),
  ...each("day", /has a time of day/, "2026-03-31 08:00"),
  ...each("day", /before 1970/, "1899-12-30", "0025-01-01"),
  ...each("period", /is not a period/, "2026-13", "26-Mar", "2026.1", "3026-03", "3026-03-01", "1969-12"),
  ...each("period", /is a day, not a period/, "2026-03-15"),
  ...each("time", /happened twice.*-04:00 for the first or -05:00/, "2026-11-01 01:30"),
  ...each("time", /never happened/, "2026-03-08 02:30"),
  ...each("time", /no time of day/, "2026-06-13"),
  ...each("time", /impossible/, "2026-06-13 25:00", "2026-06-13 13:00 PM", "2026-06-13 08:61", "2026-06-13 08:00+99"),
  ...each("time", /names a zone/, "2026-06-13 08:00 EST", "2026-06-13 08:00 CET"),
  ...each("time", /day number/, "46183.3333"),
  ...each("speed", /has no unit/, "10"),
  ...each("speed", /is a size, not a speed/, "10 MB"),
  ...each("size", /is a speed, not a size/, "10 Mbps"),
  ...each("money", /not an amount/, "€5", "NaN", "$ -"),
  ...each("counter", /last digits are lost/, "9.0072E+15", "1,23457E+11", "1E+06"),
  ...each("counter", /not a whole number/, "-1", "1.5", "1.000", "12,34", "0x10"),
  ...each("counter", /too large/, "18446744073709551616"),
  ...each("name", /not usable/, "two\nlines", "x".repeat(201)),
  ...each("name", /error mark/, "#REF!", "#####"),
  ...each("cause", /Write one of: company, maintenance/, "weather"),
])("the %s %j is refused", (kind, text, message) => {
  expect(() => read(kind, text)).toThrow(message);
});

test.each([
  ...each("port", /turned into a date/, "1-Jan", "01-Feb-03", "Jan-45", "1/2/2003", "2026-01-01 00:00:00"),
  ...each("name", /turned into a number/, "1.23457E+11"),
])("the %s %j is refused in a file, unless an apostrophe marks it, and is taken when typed", (kind, text, message) => {
  const inFile = (cell) => {
    const row = new Row({}, new Map([["cell", { index: 0 }]]), { at: 2, cells: [cell] });
    return row.need("cell", PARSERS[kind]) ?? row.problems[0].cause;
  };
  expect([inFile(text), inFile(`'${text}`), read(kind, text)]).toEqual([expect.stringMatching(message), text, text]);
});

test("a local time is the instant that the zone's rules give, unless it happened twice", () => {
  const zones = fc.constantFrom("America/New_York", "America/Havana", "Australia/Lord_Howe", "Europe/London");
  const changes = fc.constantFrom("2026-03-08", "2026-03-29", "2026-04-05", "2026-10-04", "2026-10-25", "2026-11-01");
  const property = fc.property(zones, changes, fc.integer({ min: -200, max: 200 }), (zone, date, quarters) => {
    const local = DateTime.fromMillis(at(date) + quarters * 900_000, { zone });
    const text = local.toFormat("yyyy-MM-dd HH:mm");
    if (local.getPossibleOffsets().length > 1) expect(() => read("time", text, zone)).toThrow("twice");
    else expect(read("time", text, zone)).toBe(local.toMillis());
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
