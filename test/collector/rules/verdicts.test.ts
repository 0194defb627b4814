import { expect, test } from "vitest";
import { creditForReport } from "../../../collector/rules/verdicts.ts";
import { at, lineOf, report, termsFor, work } from "../../support/rules.ts";

const line = lineOf({ charge: 300 });
const EARTHLINK = { tariff: "earthlink-maine" };

test.each([
  ["randolph-2020", {}, "credited", "2.6.F(1)"],
  ["randolph-2020", { cause: "customer" }, "denied", "2.6.F(2)"],
  ["randolph-2020", { cause: null }, "pending", null],
  ["us-lec-florida", {}, "nothing", "2.6.1.A"],
  ["us-lec-florida", { cause: "force-majeure" }, "denied", "2.6.2.G"],
  ["talk-america-washington", { cause: "no-access" }, "denied", "2.6.1.D"],
  ["earthlink-maine", { cause: "maintenance" }, "denied", "2.7.2.F"],
  ["earthlink-maine", { began: "2026-04-01 00:00" }, "denied", "2.7.2.H"],
])("under %s, a report with %j is kept as %s, citing %s", (tariff, more, outcome, clause) => {
  const facts = { line, outages: [report("2026-06-10 08:00", "2026-06-10 10:00", more)] };
  expect(work(termsFor({ tariff }), "2026-06", facts).outages).toMatchObject([{ outcome, clause }]);
  expect(work(termsFor({ tariff }), "2026-07", facts).outages).toEqual([]);
});

test("a report's credit is what it adds to the other reports' credit, over all periods", () => {
  const known = report("2026-06-29 00:00", "2026-07-01 00:00", { id: "t1" });
  const added = (next) => creditForReport(termsFor(), { line, orders: [], outages: [known] }, next, at("2026-09-01"));
  expect(added(report("2026-06-30 00:00", "2026-07-04 00:00")).amount.toFixed(2)).toBe("-30.00");
  expect(added(known).amount.toFixed(2)).toBe("-20.00");
  expect(added({ ...known, cause: "customer" })).toMatchObject({ outcome: "denied", clause: "2.6.F(2)" });
  expect(added({ ...known, cause: null }).amount.isZero()).toBe(true);
});

const right = (isp, outages, period = "2027-12") => work(termsFor(isp), period, { line, outages }).rightToCancel;

test("one outage of 8 hours earns the right to cancel, where the tariff gives one", () => {
  const outages = [report("2026-06-10 08:00", "2026-06-10 16:00")];
  expect(right({ tariff: "us-lec-florida" }, outages)).toMatchObject({
    earnedMs: at("2026-06-10 16:00"),
    clause: "2.6.3",
  });
  expect(right(EARTHLINK, outages, "2026-05")).toBeNull();
  expect(right({}, outages)).toBeNull();
  expect(right(EARTHLINK, [report("2026-06-10 08:00", "2026-06-10 15:59")])).toBeNull();
  expect(right(EARTHLINK, [{ ...outages[0], cause: "customer" }])).toBeNull();
});

test("credits of 16 hours within 12 months earn the right to cancel", () => {
  const sixHours = (day) => report(`${day} 08:00`, `${day} 14:00`);
  expect(right(EARTHLINK, [sixHours("2026-06-10"), sixHours("2027-06-09")])).toMatchObject({
    earnedMs: at("2027-06-09 14:00"),
    clause: "2.7.5",
  });
  expect(right(EARTHLINK, [sixHours("2026-06-10"), sixHours("2027-06-10")])).toBeNull();
});
