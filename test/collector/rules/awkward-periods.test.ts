import { expect, test } from "vitest";
import { rulebookOf } from "../../../collector/rules/rulebook.ts";
import { creditForReport, shareOfCredit } from "../../../collector/rules/verdicts.ts";
import { amounts, at, lineOf, report, termsFor, work } from "../../support/rules.ts";

const line = lineOf({ charge: 300 });
const CUT = { bill_day: 31, changes: [{ from: "2026-04-01", bill_day: 1 }] };
const STRETCHED = { changes: [{ from: "2026-04-25", bill_day: 25 }] };

test.each([
  [CUT, {}, "10.00", 30n],
  [STRETCHED, {}, "550.00", 55n],
  [CUT, { uneven_limit: "thirtieths" }, "10.00", 1n],
  [STRETCHED, { uneven_charge: "one-month", uneven_limit: "one-month" }, "300.00", 30n],
  [{ changes: [{ from: "2026-06-25", bill_day: 25 }] }, {}, "300.00", 30n],
])(
  "under %j and %j, March costs %s under an access tariff, and allows %i GB under a broadband one",
  (moved, interpretation, charge, gb) => {
    const access = termsFor({ ...moved, interpretation, tariff: "earthlink-maine" });
    expect(amounts(work(access, "2026-03", { line }), "line")).toEqual([charge]);
    const broadband = work(termsFor({ ...moved, interpretation }), "2026-03", { line });
    expect([amounts(broadband, "line"), broadband.limits.down.bytes]).toEqual([["300.00"], gb * 10n ** 9n]);
  },
);

test.each([
  [{}, ["70.42"]],
  [{ short_line: "each-count" }, ["70.42", "70.42"]],
])("under %j, a line of 20 days with two count dates in them pays %j", (interpretation, charges) => {
  const terms = termsFor({ interpretation, changes: [{ from: "2026-05-01", count_day: 15 }] });
  const short = lineOf({ start: "2026-03-28", end: "2026-04-16" });
  const billed = ["2026-03", "2026-04", "2026-05"].map((period) => work(terms, period, { line: short }));
  expect(billed.flatMap((each) => [...amounts(each, "line"), ...amounts(each, "minimum-period")])).toEqual(charges);
});

const down = report("2026-04-03 00:00", "2026-04-07 12:00", { id: "t1" });
const inside = (cause) => report("2026-04-03 18:00", "2026-04-06 18:00", { id: "t2", cause });

test.each([
  ["earthlink-maine", "no-access", {}, ["-18.00"]],
  ["earthlink-maine", "impaired", {}, ["-18.00"]],
  ["us-lec-florida", "maintenance", {}, ["-10.00"]],
  ["talk-america-washington", "impaired", {}, ["-15.00"]],
  ["talk-america-washington", "customer", {}, ["-45.00"]],
  ["randolph-2020", "no-access", {}, ["-45.00"]],
  ["earthlink-maine", "no-access", { credit_remainder: "separate" }, ["-10.00", "-10.00"]],
  ["us-lec-florida", "no-access", { credit_remainder: "separate" }, []],
])(
  "under %s, 72 hours of %s within 108 hours down, with %j, are credited %j",
  (tariff, cause, interpretation, credits) => {
    const working = work(termsFor({ tariff, interpretation }), "2026-04", { line, outages: [down, inside(cause)] });
    expect(amounts(working, "credit")).toEqual(credits);
    expect(new Set(working.records.map(({ id }) => id)).size).toBe(working.records.length);
  },
);

test("force majeure earns credit only where the carrier concedes it", () => {
  const outages = [{ ...down, cause: "force-majeure" }];
  const credits = (interpretation) =>
    amounts(work(termsFor({ interpretation }), "2026-04", { line, outages }), "credit");
  expect([credits({}), credits({ credit_force_majeure: true })]).toEqual([[], ["-45.00"]]);
});

test("a month of 31 days down is credited 30 days, or as many as the setting allows", () => {
  const outages = [report("2026-05-01 00:00", "2026-06-01 00:00")];
  const credits = (interpretation) =>
    amounts(work(termsFor({ interpretation }), "2026-05", { line, outages }), "credit");
  expect([credits({}), credits({ credit_most_days: 31 })]).toEqual([["-300.00"], ["-310.00"]]);
});

test.each([
  ["period", ["-270.00", "-200.00"]],
  ["30-days", ["-270.00", "-30.00"]],
])(
  "with EarthLink's 30 days counted by %s, 25 days down across a month's end are credited %j",
  (credit_most_in, credits) => {
    const terms = termsFor({ tariff: "earthlink-maine", interpretation: { credit_most_in } });
    const outages = [report("2026-04-16 00:00", "2026-05-11 00:00")];
    expect(
      ["2026-04", "2026-05"].flatMap((period) => amounts(work(terms, period, { line, outages }), "credit")),
    ).toEqual(credits);
  },
);

test("the shares of overlapping reports add up to what is billed", () => {
  const terms = termsFor({ tariff: "earthlink-maine" });
  const outages = [down, inside("no-access"), { ...down, id: "t3" }, report("2026-04-07 00:00", "2026-04-08 12:00")];
  const facts = { line, orders: [], outages };
  const books = (name) => rulebookOf(terms, name);
  const shares = outages.map((each) => shareOfCredit(terms, facts, each, at("2026-09-01"), books).amount.toFixed(2));
  expect(shares).toEqual(["-18.00", "0.00", "0.00", "-10.00"]);
  expect(amounts(work(terms, "2026-04", facts), "credit")).toEqual(["-28.00"]);
  expect(
    creditForReport(terms, { ...facts, outages: [down] }, inside("no-access"), at("2026-09-01")).amount.toFixed(2),
  ).toBe("32.00");
});
