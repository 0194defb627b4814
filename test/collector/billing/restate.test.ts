import { expect, test } from "vitest";
import { differencesToRestate, keepAsClosed, listDifferences, restate } from "../../../collector/billing/restate.ts";
import { withSnapshot } from "../../../collector/billing/snapshot.ts";
import { parseFrozenTerms } from "../../../collector/rules/versions.ts";
import { ispFromTerms } from "../../../collector/site/isps.ts";
import { Exact } from "../../../common/units.ts";
import { adjustments, CLERK, close, exported, named, report, resettled, sell } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const COMMITTED = { id: "acme", tariff: "randolph-2020", term: "1-year", volume: 1000, since: "2024-07-01" };

async function listed(site, query = {}) {
  const all = await withSnapshot(site, CLERK, (snapshot) => listDifferences(snapshot, query));
  return all.map(({ statement, cause, moved }) => `${statement.period.name} ${cause} ${moved?.amount.toFixed(2)}`);
}

async function apply(site, query = {}) {
  restate(site, await differencesToRestate(site, query, CLERK.nowMs), "Agreed", CLERK);
}

/** The site as version 1 of the rules saw it. */
function underVersion1(site) {
  const older = JSON.stringify(site.isps.get("acme").terms, (key, value) =>
    ["version", "deducted", "signsTerm"].includes(key) ? undefined : value,
  );
  return { ...site, isps: new Map([["acme", ispFromTerms(parseFrozenTerms(older))]]) };
}

test("an until entered after its period closed is named, and restating bills the termination once", async () => {
  const before = testSite({ isps: [COMMITTED] });
  sell(before, "a");
  await close(before, "2025-03");
  const frozen = await exported(before, { period: "2025-03" });
  const site = resettled(before, { isps: [{ ...COMMITTED, until: "2025-03-31" }] });
  expect(await named(site, "2025-04", "changed-terms")).toEqual([
    "today's settings would correct 2025-03 by $37,306.50",
  ]);
  expect(await adjustments(site, "2025-04")).toEqual([]);

  await apply(site);
  expect(await adjustments(site, "2025-04")).toEqual(["2025-03/acme/termination 37306.50"]);
  expect(await named(site, "2025-04", "corrections")).toEqual([
    expect.stringMatching(/^Restated by clerk .*\(Agreed\): \$37,306.50/),
  ]);
  await close(site, "2025-04");
  expect([await listed(site), await adjustments(site, "2025-05")]).toEqual([[], []]);
  expect(await exported(site, { period: "2025-03" })).toBe(frozen);
  await expect(apply(site)).rejects.toThrow(/no such closed period/);
});

test("a period that was kept is listed again only when its amount changes", async () => {
  const before = testSite();
  sell(before, "a");
  await close(before, "2025-03");
  const under = (terms) => resettled(before, { isps: [{ id: "acme", tariff: "randolph-2020", ...terms }] });
  await keepAsClosed(under({ discount: "10%" }), { reason: "From now on only" }, CLERK);
  expect(await listed(under({ discount: "10%" }))).toEqual([]);
  expect(await listed(under({ discount: "10%", installation: 5 }))).toEqual([]);
  expect(await listed(under({ discount: "10%" }), { all: true })).toEqual(["2025-03 settings -7.04"]);
  expect(await listed(under({ discount: "20%" }))).toEqual(["2025-03 settings -14.08"]);
  await expect(apply(under({ discount: "10%" }))).rejects.toThrow(/no such closed period/);
});

test("settings with no rate for a closed period's line are listed, and cannot be applied", async () => {
  const before = testSite();
  sell(before, "a");
  await close(before, "2025-03");
  const site = resettled(before, { isps: [{ id: "acme", tariff: "us-lec-florida" }] });
  expect(await listed(site)).toEqual(["2025-03 settings undefined"]);
  await expect(apply(site)).rejects.toThrow(/no rate for some line/);
});

const ACCESS = { id: "acme", tariff: "earthlink-maine" };

test.each([
  ["the first month of an agreement", { ...COMMITTED, since: "2025-03-01" }, "-37006.50"],
  ["a lowered volume", { ...COMMITTED, changes: [{ from: "2025-03-01", volume: 0 }] }, "74313.00"],
  [
    "a term signed again",
    { ...COMMITTED, until: "2025-03-31", changes: [{ from: "2024-04-01", term: "1-year" }], since: "2024-01-01" },
    "-37306.50",
  ],
  ["a stretched period", { ...ACCESS, changes: [{ from: "2025-04-25", bill_day: 25 }] }, "282.00"],
  ["time without access", ACCESS, "32.00"],
])("an upgrade corrects nothing for %s, until staff apply the amount listed", async (_, isp, amount) => {
  const site = testSite({ isps: [isp] });
  sell(site, "a", { monthlyCharge: new Exact(300) });
  if (isp.tariff === ACCESS.tariff) {
    report(site, "t1", "a", "2025-03-13T00:00Z", "2025-03-17T12:00Z");
    report(site, "t2", "a", "2025-03-13T18:00Z", "2025-03-16T18:00Z", "no-access");
  }
  await close(underVersion1(site), "2025-03");
  // Any change to the line has it recalculated, which must still be by the old rules.
  report(site, "t3", "a", "2025-03-02T00:00Z", "2025-03-03T00:00Z", "customer");
  expect(await adjustments(site, "2025-04")).toEqual([]);
  expect(await listed(site)).toEqual([`2025-03 rules ${amount}`]);
  expect(await named(site, "2025-04", "fixed-rule")).toHaveLength(1);

  await apply(site, { cause: "rules" });
  const corrected = (await adjustments(site, "2025-04")).map((each) => each.split(" ")[1]);
  expect([Exact.sum(...corrected).toFixed(2), await listed(site)]).toEqual([amount, []]);
});

test("a fixed rule can be applied without a later edit of the settings", async () => {
  const moved = { ...ACCESS, changes: [{ from: "2025-04-25", bill_day: 25 }] };
  const before = testSite({ isps: [moved] });
  sell(before, "a", { monthlyCharge: new Exact(300) });
  await close(underVersion1(before), "2025-03");
  const site = resettled(before, { isps: [{ ...moved, discount: "10%" }] });
  expect(await listed(site)).toEqual(["2025-03 rules 250.00", "2025-03 settings -55.00"]);
  await apply(site, { cause: "rules" });
  expect(await adjustments(site, "2025-04")).toEqual(["2025-03/acme/line/a 250.00"]);
  expect(await listed(site)).toEqual(["2025-03 settings -55.00"]);
});
