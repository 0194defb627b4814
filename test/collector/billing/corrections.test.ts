import { expect, test } from "vitest";
import { explainLine } from "../../../collector/billing/explain/explain.ts";
import { adjustmentStore } from "../../../collector/inventory/adjustments.ts";
import { lineStore } from "../../../collector/inventory/lines.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { Exact } from "../../../common/units.ts";
import {
  adjust,
  adjustments,
  billed,
  CLERK,
  close,
  meter,
  overuse,
  report,
  resettled,
  sell,
  takeBack,
} from "../../support/month-end.ts";
import { putLine, testSite } from "../../support/site.ts";

const OVERAGE = "2025-03/acme/overage/a/down";

async function closedMarch(settings) {
  const site = testSite(settings);
  sell(site, "a");
  overuse(site, "a", 3);
  await close(site, "2025-03");
  return site;
}

test("each round of late readings is billed once, in the period that is open at the time", async () => {
  const site = await closedMarch();
  meter(site, "a", { "2025-03-21T00:00Z": 30_005_000_001 });
  expect((await billed(site, "2025-04")).records.at(-1)).toMatchObject({
    id: `correction/2025-04/${OVERAGE}`,
    line: "a",
    reference: OVERAGE,
    amount: "0.20",
    note: expect.stringContaining("$0.30 was billed, and it now comes to $0.50"),
  });
  const [april] = await close(site, "2025-04");
  expect(april.totals.kinds.adjustment).toEqual({ count: 1, amount: "0.20" });
  expect(await adjustments(site, "2025-05")).toEqual([]);
  meter(site, "a", { "2025-03-22T00:00Z": 30_012_000_001 });
  expect(await adjustments(site, "2025-05")).toEqual([`${OVERAGE} 0.70`]);
  expect(await adjustments(site, "2025-06")).toEqual([]);
});

test("a line's history shows its frozen records and each correction since", async () => {
  const site = testSite();
  for (const line of ["a", "b"]) sell(site, line);
  await close(site, "2025-03");
  overuse(site, "a", 2);
  await close(site, "2025-04");
  meter(site, "a", { "2025-03-22T00:00Z": 30_012_000_001 });
  const { records, corrections } = explainLine(site, { line: "a", period: "2025-03" }, CLERK.nowMs);
  expect(records.map(({ line, kind }) => `${line} ${kind}`)).toEqual(["a transfer", "a transfer", "a line"]);
  expect(corrections.map((each) => `${each.corrects} ${each.amount} ${each.carried_in} ${each.status}`)).toEqual([
    `${OVERAGE} 0.20 2025-04 closed`,
    `${OVERAGE} 1.00 2025-05 open`,
  ]);
});

test("a correction skips later closed periods, and never goes to an earlier one", async () => {
  const site = await closedMarch();
  await close(site, "2025-04");
  await close(site, "2025-06");
  report(site, "t1", "a", "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  const found = await Promise.all(
    ["2025-02", "2025-04", "2025-05", "2025-07"].map((period) => adjustments(site, period)),
  );
  expect(found).toEqual([[], [], ["2025-03/acme/credit/a/t1 -7.04"], []]);
});

test("corrections are calculated under the frozen terms, and new terms alone correct nothing", async () => {
  const site = resettled(await closedMarch(), { isps: [{ id: "acme", tariff: "thacker-grigsby-2025" }] });
  expect(await adjustments(site, "2025-04")).toEqual([]);
  sell(site, "b");
  expect(await adjustments(site, "2025-04")).toEqual(["2025-03/acme/line/b 70.42"]);
});

test("a backdated line that the frozen terms cannot price is refused with a remedy", async () => {
  const rates = [{ up_to: "10 Gbps", monthly: "300" }];
  const site = resettled(await closedMarch(), { isps: [{ id: "acme", tariff: "randolph-2020", rates }] });
  sell(site, "fast", { downBps: 5e9 });
  await expect(adjustments(site, "2025-04")).rejects.toThrow("monthly_charge, or dates outside 2025-03");
});

test("a backdated line also corrects the discount and the minimum", async () => {
  const site = await closedMarch({ isps: [{ id: "acme", tariff: "randolph-2020", volume: 1000 }] });
  sell(site, "b");
  expect(await adjustments(site, "2025-04")).toEqual([
    "2025-03/acme/line/b 70.42",
    "2025-03/acme/discount -3.52",
    "2025-03/acme/minimum -66.90",
  ]);
});

test("a withdrawn line has each of its charges reversed", async () => {
  const site = await closedMarch();
  takeBack(site, lineStore, findLine(site.ledger, "a"));
  expect(await adjustments(site, "2025-04")).toEqual([`${OVERAGE} -0.30`, "2025-03/acme/line/a -70.42"]);
});

test("an outage open at closing is credited to the period's end, and corrected only if it ended sooner", async () => {
  const site = testSite();
  sell(site, "a");
  report(site, "t1", "a", "2025-03-29T04:00Z", null);
  const [march] = await close(site, "2025-03");
  expect(march.totals.kinds.credit.amount).toBe("-7.04");
  report(site, "t1", "a", "2025-03-29T04:00Z", "2025-04-03T04:00Z");
  expect(await adjustments(site, "2025-04")).toEqual([]);
  report(site, "t1", "a", "2025-03-29T04:00Z", "2025-03-30T04:00Z");
  expect(await adjustments(site, "2025-04")).toEqual(["2025-03/acme/credit/a/t1 4.69"]);
});

test("a manual adjustment that is entered, changed or withdrawn after closing reaches the next open period", async () => {
  const site = testSite();
  sell(site, "a");
  adjust(site, "early", "2025-03", "-5", "a");
  await close(site, "2025-03");
  expect(await adjustments(site, "2025-03")).toEqual(["early -5.00"]);
  adjust(site, "early", "2025-03", "-6", "a");
  const late = adjust(site, "late", "2025-03", "12.50");
  await close(site, "2025-04");
  takeBack(site, adjustmentStore, late);
  expect(await adjustments(site, "2025-04")).toEqual([
    "2025-03/acme/adjustment/a/early -1.00",
    "2025-03/acme/adjustment/late 12.50",
  ]);
  expect(await adjustments(site, "2025-05")).toEqual(["2025-03/acme/adjustment/late -12.50"]);
});

test("only lines that changed are recalculated, and they are found on any page of a long statement", async () => {
  const site = testSite();
  const ids = Array.from({ length: 400 }, (_, number) => `${["a", "é", "\u{1F600}", "\uFF21"][number % 4]}${number}`);
  site.ledger.write(() => ids.map((id) => putLine(site, id)));
  await close(site, "2025-03");
  // putLine bypasses the audit trail, so corrections do not see this line.
  putLine(site, "unaudited");
  site.ledger.write(() => ids.map((id) => sell(site, id, { monthlyCharge: new Exact("71.42") })));
  expect((await adjustments(site, "2025-04")).sort()).toEqual(ids.map((id) => `2025-03/acme/line/${id} 1.00`).sort());
});

test.each([
  [31, 15, ["2025-03/acme/minimum-period/a -70.42"], 1],
  [15, 31, ["2025-03/acme/minimum-period/a 70.42"], 0],
])(
  "a short line pays one month, though the count day goes from %i to %i after its period closed",
  async (count_day, later, corrections, counted) => {
    const acme = { id: "acme", tariff: "randolph-2020", count_day };
    const site = testSite({ isps: [acme] });
    sell(site, "a", { start: "2025-03-05", end: "2025-03-20" });
    await close(site, "2025-03");
    const changed = resettled(site, { isps: [{ ...acme, changes: [{ from: "2025-04-01", count_day: later }] }] });
    expect(await adjustments(changed, "2025-04")).toEqual(corrections);
    expect((await billed(changed, "2025-04", { kinds: ["line"] })).records).toHaveLength(counted);
    await close(changed, "2025-04");
    expect(await adjustments(changed, "2025-05")).toEqual([]);
  },
);
