import fc from "fast-check";
import { expect, test } from "vitest";
import { addDays } from "../../../collector/rules/calendar.ts";
import { addPeriods, parsePeriodName, periodNamed, periodNameOn } from "../../../collector/rules/periods.ts";
import { HOUR_MS } from "../../../common/units.ts";
import { ZONE } from "../../support/rules.ts";

test.each([
  ["2026-03", 1, "2026-03-01", "2026-03-31"],
  ["2026-12", 15, "2026-12-15", "2027-01-14"],
  ["2026-01", 31, "2026-01-31", "2026-02-27"],
  ["2026-02", 31, "2026-02-28", "2026-03-30"],
  ["2026-02", 29, "2026-02-28", "2026-03-28"],
  ["2028-02", 30, "2028-02-29", "2028-03-29"],
  ["2026-04", 31, "2026-04-30", "2026-05-30"],
])("period %s with bill day %i runs from %s through %s", (name, billDay, first, last) => {
  expect(periodNamed(name, billDay, ZONE)).toMatchObject({ first, last });
});

test("a period runs between local midnights, so daylight saving changes its length", () => {
  const hours = (name) => (periodNamed(name, 1, ZONE).endMs - periodNamed(name, 1, ZONE).startMs) / HOUR_MS;
  expect([hours("2026-03"), hours("2026-07"), hours("2026-11")]).toEqual([743, 744, 721]);
});

test("periods have no gaps, and periodNameOn gives the period that contains the day", () => {
  const property = fc.property(fc.integer({ min: 1, max: 31 }), fc.nat(4000), (billDay, days) => {
    const day = addDays("2020-01-01", days);
    const period = periodNamed(periodNameOn(day, billDay), billDay, "America/Santiago");
    expect(period.first <= day && day <= period.last).toBe(true);
    expect(periodNamed(addPeriods(period.name, 1), billDay, "America/Santiago").startMs).toBe(period.endMs);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a period's name is a year and a month", () => {
  expect(parsePeriodName(" 2026-3 ")).toBe("2026-03");
  for (const bad of ["2026-13", "2026-00", "26-03", "2026-03-01", "March", ""]) {
    expect(() => parsePeriodName(bad)).toThrow(/is not a period.*2026-03/);
  }
});
