import { expect, test } from "vitest";
import { closePeriod, planClosing } from "../../../collector/billing/close.ts";
import { listPeriods } from "../../../collector/billing/overview.ts";
import { reviewPeriod } from "../../../collector/billing/review.ts";
import { describeChange } from "../../../collector/inventory/describe.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import {
  adjustments,
  billed,
  CLERK,
  close,
  exported,
  meter,
  overuse,
  report,
  resettled,
  sell,
  sellLongAgo,
  siteOfLines,
} from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const ISPS = [
  { id: "acme", tariff: "randolph-2020" },
  { id: "late", tariff: "randolph-2020", bill_day: 25 },
];
const MARCH = { period: "2025-03" };

test("closing freezes exactly the records that the open period showed", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 3);
  const open = await exported(site, MARCH);
  await close(site, "2025-03");
  expect(await exported(site, MARCH)).toBe(open);
  expect((await billed(site, "2025-03")).totals).toEqual([
    { isp: "acme", period: "2025-03", status: "closed", count: 4, amount: "70.72" },
  ]);
});

test("a closed export stays the same after changes to the ledger, the agreement or the ISP", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 3);
  await close(site, "2025-03");
  const frozen = await exported(site, MARCH, "json");
  meter(site, "a", { "2025-03-25T00:00Z": 40e9 });
  sell(site, "backdated");
  const changed = { id: "acme", tariff: "thacker-grigsby-2025", term: "3-year", bill_day: 9 };
  for (const isps of [[changed], [], [{ id: "newcomer", tariff: "randolph-2020" }]]) {
    expect(await exported(resettled(site, { isps }), MARCH, "json")).toBe(frozen);
  }
  await expect(exported(resettled(site, {}), { period: "2025-04", isp: "acme" })).rejects.toThrow(
    "no longer in the settings",
  );
});

test("closing is audited with its totals, and repeating it does nothing", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 3);
  expect(await close(site, "2025-03")).toHaveLength(1);
  expect(await close(site, "2025-03")).toEqual([]);
  const closings = recentAudit(site.ledger, { limit: 10 }).filter(({ action }) => action === "period.closed");
  expect(closings).toMatchObject([{ actor: "clerk", isp: "acme", subject: "2025-03" }]);
  expect(describeChange(null, closings[0].after, site.zone)).toBe(
    "period 2025-03, count 4, amount 70.72, disputeBy 2025-09-19",
  );
});

test("a period closes only for the ISPs for which it has ended", async () => {
  const site = testSite({ isps: ISPS });
  sellLongAgo(site);
  await expect(close(site, "2025-08")).rejects.toThrow("has not ended");
  await expect(close(site, "2025-07", "late")).rejects.toThrow("after 2025-08-25 00:00");
  expect((await close(site, "2025-07")).map(({ isp }) => isp)).toEqual(["acme"]);
  const endMs = Date.parse("2025-08-25T04:00Z");
  expect(planClosing(site, { period: "2025-07" }, endMs - 1).due).toHaveLength(0);
  expect(planClosing(site, { period: "2025-07" }, endMs).due).toHaveLength(1);
});

test("a failure at the last ISP leaves the period open for all", async () => {
  const site = testSite({ isps: ISPS });
  sell(site, "a");
  site.ledger.db.exec(
    "CREATE TRIGGER fault BEFORE INSERT ON statements WHEN new.isp = 'late' BEGIN SELECT raise(ABORT, 'fault'); END",
  );
  await expect(close(site, "2025-03")).rejects.toThrow("fault");
  expect((await billed(site, "2025-03")).totals.map(({ status }) => status)).toEqual(["open", "open"]);
});

test("data that arrives while a period is being closed becomes a correction", async () => {
  const site = siteOfLines(1500);
  const closing = close(site, "2025-03");
  await new Promise(setImmediate);
  overuse(site, "line-999", 2);
  report(site, "t1", "line-0", "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  const [{ totals }] = await closing;
  expect(totals).toMatchObject({ count: 4500, amount: "105630.00" });
  expect(await adjustments(site, "2025-04")).toEqual([
    "2025-03/acme/credit/line-0/t1 -7.04",
    "2025-03/acme/overage/line-999/down 0.20",
  ]);
});

test("concurrent closings close a period once and carry a correction once", async () => {
  const site = siteOfLines(1500);
  await close(site, "2025-03");
  overuse(site, "line-7", 2);
  const closed = await Promise.all(["2025-04", "2025-04", "2025-05"].map((period) => close(site, period)));
  expect(closed.flat()).toHaveLength(2);
  const carried = await Promise.all(["2025-04", "2025-05", "2025-06"].map((period) => adjustments(site, period)));
  expect(carried.flat()).toEqual(["2025-03/acme/overage/line-7/down 0.20"]);
});

test("a closing that is stopped leaves the period open", async () => {
  const site = siteOfLines(1500);
  await expect(closePeriod(site, MARCH, CLERK, AbortSignal.abort())).rejects.toThrow("aborted");
  expect(planClosing(site, MARCH, CLERK.nowMs).due).toHaveLength(1);
});

test("periods are listed from the first closed one to the present", async () => {
  const site = testSite({ isps: ISPS });
  sell(site, "a");
  await close(site, "2025-05", "acme");
  const rows = listPeriods(site, { isp: "acme" }, CLERK.nowMs);
  expect(rows.map((row) => [row.period.name, row.status, row.ended, row.totals?.amount])).toEqual([
    ["2025-08", "open", false, undefined],
    ["2025-07", "open", true, undefined],
    ["2025-06", "open", true, undefined],
    ["2025-05", "closed", true, "70.42"],
  ]);
});

/** Closes March with a review, and runs `meanwhile` where a person would be asked. */
async function closeReviewed(site, meanwhile = () => {}) {
  const reviewed = [];
  const reviewer = {
    async review(snapshot, { isp, period }, parts) {
      reviewed.push((await reviewPeriod(snapshot, isp, period, 10, undefined, parts)).total.amount);
    },
    async approve() {
      meanwhile();
      return CLERK.nowMs + 60_000;
    },
  };
  const [{ totals, closed }] = await closePeriod(site, MARCH, CLERK, undefined, reviewer);
  return { reviewed, frozen: totals.amount, waitedMs: closed.timeMs - CLERK.nowMs };
}

test("closing with a review freezes the records that were reviewed, at the time of the approval", async () => {
  const site = testSite();
  sell(site, "a");
  overuse(site, "a", 3);
  const open = await exported(site, MARCH);
  expect(await closeReviewed(site)).toEqual({ reviewed: ["70.72"], frozen: "70.72", waitedMs: 60_000 });
  expect(await exported(site, MARCH)).toBe(open);
});

test.each([
  ["a line that is entered", (site) => sell(site, "b"), "140.84"],
  ["a reading that arrives", (site) => overuse(site, "a", 3), "70.72"],
])("%s between the review and the approval is on the bill", async (_, change, frozen) => {
  const site = testSite();
  sell(site, "a");
  expect(await closeReviewed(site, () => change(site))).toMatchObject({ reviewed: ["70.42"], frozen });
  expect(await adjustments(site, "2025-04")).toEqual([]);
});

test("a review that is not approved closes nothing", async () => {
  const site = testSite();
  sell(site, "a");
  await expect(closeReviewed(site, () => expect.fail("declined"))).rejects.toThrow("declined");
  expect(planClosing(site, MARCH, CLERK.nowMs).due).toHaveLength(1);
});
