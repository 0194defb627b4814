import { expect, test } from "vitest";
import { ispRecords, termOn } from "../../../collector/rules/commitment.ts";
import { disputeDeadline } from "../../../collector/rules/disputes.ts";
import { rulebookOf } from "../../../collector/rules/rulebook.ts";
import { Exact } from "../../../common/units.ts";
import { amounts, lineOf, termsFor, work } from "../../support/rules.ts";

const THACKER = { tariff: "thacker-grigsby-2025" };
const recordsOf = (terms, lineCharges, period = "2026-03") => ({
  records: ispRecords(rulebookOf(terms, period), new Exact(lineCharges)),
});

test.each([
  [1000, "month-to-month", "66899.00"],
  [1000, "1-year", "37306.50"],
  [1000, "3-year", "26068.00"],
  [4000, "month-to-month", "239428.00"],
  [4000, "1-year", "133518.00"],
  [4000, "3-year", "93296.00"],
])(
  "Randolph's minimum for %i lines on a %s term is those lines at its lowest rate, less the discount",
  (volume, term, printed) => {
    const terms = termsFor({ volume, term });
    const lineCharges = new Exact(amounts(work(terms, "2026-03"), "line")[0]).times(volume);
    const atCommitment = recordsOf(terms, lineCharges);
    expect(lineCharges.plus(amounts(atCommitment, "discount")[0]).toFixed(2)).toBe(printed);
    expect(amounts(atCommitment, "minimum")).toEqual([]);
    expect(amounts(recordsOf(terms, 0), "minimum")).toEqual([printed]);
  },
);

test.each([
  [{ volume: 999 }, "100", "", ""],
  [{ volume: 3999 }, "90000.30", "-4500.02", ""],
  [{ volume: 6999 }, "100", "-15.00", "239343.00"],
  [{ volume: 7000 }, "100", "", ""],
  [{ volume: 7000, discount: "22.5%", monthly_minimum: "$1,000" }, "100", "-22.50", "922.50"],
  [{ ...THACKER, volume: 500, term: "1-year" }, "109.90", "-5.50", "25895.60"],
  [{ ...THACKER, volume: 1500 }, "100", "-5.00", "45905.00"],
  [{ ...THACKER, volume: 1500, term: "3-year" }, "0", "", "18000.00"],
  [{ volume: 1000, since: "2026-03-02" }, "100", "", ""],
  [{ volume: 1000, until: "2026-02-27" }, "100", "", ""],
  [{ volume: 1000, until: "2026-02-28" }, "100", "-5.00", "66804.00"],
  [{ volume: 1000, since: "2026-03-01" }, "100", "", ""],
  [{ volume: 1000, since: "2026-03-01", interpretation: { commitment_on: "first-day" } }, "100", "-5.00", "66804.00"],
  [{ ...THACKER, volume: 500, since: "2026-03-01" }, "100", "-5.00", "45905.00"],
  [
    { tariff: "us-lec-florida", monthly_minimum: 900, changes: [{ from: "2026-04-25", bill_day: 25 }] },
    "100",
    "",
    "1550.00",
  ],
  [{ volume: 1000, until: "2026-03-01" }, "100", "-5.00", "66804.00"],
])("under %j, line charges of %s give a discount of '%s' and a minimum of '%s'", (isp, sum, discount, minimum) => {
  const working = recordsOf(termsFor(isp), sum);
  expect([amounts(working, "discount").join(), amounts(working, "minimum").join()]).toEqual([discount, minimum]);
});

test("a term renews itself, and a change of term starts a new one", () => {
  const terms = termsFor({ term: "1-year", since: "2024-02-29", changes: [{ from: "2027-01-01", term: "3-year" }] });
  expect(termOn(terms, "2024-02-28")).toBeNull();
  expect(termOn(terms, "2025-02-27")).toMatchObject({ first: "2024-02-29", last: "2025-02-27" });
  expect(termOn(terms, "2025-02-28")).toMatchObject({ first: "2025-02-28", last: "2026-02-27" });
  expect(termOn(terms, "2028-06-01")).toEqual({ name: "3-year", first: "2027-01-01", last: "2029-12-31" });
});

const COMMITTED = { term: "1-year", volume: 1000, since: "2025-07-01" };
const PERIODS = ["2026-02", "2026-03", "2026-04", "2026-06", "2026-07", "2027-06", "2027-07"];
const terminations = (terms) =>
  PERIODS.flatMap((period) =>
    amounts(recordsOf(terms, 0, period), "termination").map((due) => `${period} ${due}`),
  ).join();

test.each([
  [{ until: "2026-03-31" }, "2026-03 37306.50"],
  [{ until: "2026-06-29" }, "2026-06 37306.50"],
  [{ until: "2026-06-30" }, ""],
  [{ until: "2026-07-01" }, "2026-07 37306.50"],
  [{ until: "2027-06-30" }, ""],
  [{ until: "2026-03-10", bill_day: 15 }, "2026-02 37306.50"],
  [{ until: "2026-03-31", volume: 0 }, ""],
  [{ until: "2026-03-31", term: "month-to-month" }, ""],
  [{ until: "2026-03-31", interpretation: { termination_months: "remaining" } }, "2026-03 111919.50"],
  [{ changes: [{ from: "2026-04-01", term: "month-to-month" }] }, "2026-04 37306.50"],
  [{ changes: [{ from: "2026-07-01", term: "month-to-month" }] }, ""],
  [{ changes: [{ from: "2026-04-01", term: "3-year" }] }, ""],
  [{ changes: [{ from: "2026-04-01", volume: 4000 }], until: "2026-06-30" }, ""],
  [{ changes: [{ from: "2026-04-01", volume: 4000 }], until: "2026-06-15" }, "2026-06 133518.00"],
  [{ changes: [{ from: "2026-04-01", term: "1-year" }], until: "2027-03-31" }, ""],
  [{ changes: [{ from: "2026-04-01", term: "1-year" }], until: "2026-06-30" }, "2026-06 37306.50"],
  [{ changes: [{ from: "2026-04-01", volume: 0 }], until: "2026-04-30" }, "2026-04 37306.50"],
  [{ volume: 4000, changes: [{ from: "2026-04-01", volume: 1000, term: "3-year" }] }, "2026-04 133518.00"],
  [{ changes: [{ from: "2026-04-01", volume: 0, term: "month-to-month" }] }, "2026-04 37306.50"],
  [{ changes: [{ from: "2026-07-01", volume: 0 }] }, ""],
  [{ changes: [{ from: "2026-04-01", volume: 0 }], interpretation: { volume_lowered: "free" } }, ""],
  [{ volume: 2000, changes: [{ from: "2026-04-01", volume: 1000 }] }, "2026-04 37306.50"],
  [
    {
      volume: 2000,
      changes: [{ from: "2026-04-01", volume: 1000 }],
      interpretation: { volume_lowered: "charged-across-tiers" },
    },
    "",
  ],
  [{ term: "3-year", changes: [{ from: "2027-06-30", term: "1-year" }] }, "2027-06 26068.00"],
  [{ term: "3-year", changes: [{ from: "2027-07-01", term: "1-year" }] }, ""],
])("a year's commitment from July 2025 with %j costs '%s' in termination", (isp, due) => {
  expect(terminations(termsFor({ ...COMMITTED, ...isp }))).toBe(due);
});

test.each([
  ["a rate increase during the term releases the ISP", { from: "2026-01-01" }, "40.00", ""],
  ["a rate decrease does not release the ISP", { from: "2026-01-01" }, "30.00", "2026-03 37306.50"],
  ["an increase before the term does not release the ISP", { from: "2025-07-01" }, "40.00", "2026-03 37306.50"],
  [
    "an increase after the agreement ended does not release the ISP",
    { from: "2026-04-01" },
    "40.00",
    "2026-03 37306.50",
  ],
  [
    "an increase that a regulator ordered does not release the ISP",
    { from: "2026-01-01", by_regulator: "yes" },
    "40.00",
    "2026-03 37306.50",
  ],
])("%s", (_, revision, rate, due) => {
  const rates = { clause: "4.1.A", rows: [{ up_to: "1 Gbps", monthly: { "1-year": rate } }] };
  const tariffs = { "randolph-2020": { revisions: [{ ...revision, rates }] } };
  expect(terminations(termsFor({ ...COMMITTED, until: "2026-03-31" }, { tariffs }))).toBe(due);
});

test.each([
  [{}, "2026-05-01", "2.8"],
  [THACKER, "2026-05-01", "2.8"],
  [{ tariff: "us-lec-florida" }, "2026-05-21", "2.5.2.F"],
  [{ tariff: "earthlink-maine" }, "2026-07-05", "2.6.3.A"],
  [{ tariff: "talk-america-washington" }, "2026-07-05", "2.5.2"],
  [{ tariff: "talk-america-washington", interpretation: { dispute_receipt_days: 3 } }, "2026-07-03", "2.5.2"],
])("under %j, a bill of April 1 may be disputed through %s", (isp, lastDay, clause) => {
  expect(disputeDeadline(rulebookOf(termsFor(isp), "2026-03"), "2026-04-01")).toEqual({ lastDay, clause });
});

test("a year's term is twelve like bills, though lines are counted a month before each", () => {
  const terms = termsFor({ ...COMMITTED, until: "2026-06-30" });
  const bills = (line) =>
    ["2025-07", "2025-08", "2026-07", "2026-08"].map((period) => {
      const [charge = "0"] = amounts(work(terms, period, { line }), "line");
      return [charge, ...recordsOf(terms, charge, period).records.map(({ amount }) => amount.toFixed(2))].join(" ");
    });
  const committed = "39.27 -1.96 37269.19";
  expect(bills(lineOf({ start: "2025-07-01", end: "2026-06-30" }))).toEqual(["0", committed, committed, "0"]);
  expect(bills(lineOf())).toEqual(["70.42", committed, committed, "70.42"]);
});

test("a line sold after the agreement ended pays the month-to-month minimum period", () => {
  const line = lineOf({ start: "2026-07-05", end: "2026-07-20" });
  expect(amounts(work(termsFor({ ...COMMITTED, until: "2026-06-30" }), "2026-07", { line }), "minimum-period")).toEqual(
    ["70.42"],
  );
});
