import { expect, test } from "vitest";
import { withdraw } from "../../../collector/inventory/entry-store.ts";
import { orderStore, saveOrder } from "../../../collector/inventory/orders.ts";
import { raiseCrossings } from "../../../collector/notices/crossings.ts";
import { refreshSummary } from "../../../collector/usage/summary.ts";
import { DAY_MS } from "../../../common/units.ts";
import { acme, GB, NOW, noticeSite, noticesOf, raise, START, use } from "../../support/notices.ts";
import { testSite } from "../../support/site.ts";

const CLERK = { actor: "clerk", nowMs: NOW };
const ORDER = { id: "o1", line: "a", direction: "down", bytes: 10n * GB, from: "2026-06", through: "2026-06" };

const crossed = (site) =>
  noticesOf(site, { kind: "threshold" })
    .map(({ line, direction, threshold, limitBytes }) => `${line} ${direction} ${threshold}% of ${limitBytes / GB}`)
    .sort();

test("a threshold is crossed at its exact byte, in each direction alone, and only once", async () => {
  const site = noticeSite();
  use(site, { a: 24n * GB - 1n, b: 24n * GB, c: 30n * GB - 1n, d: 30n * GB });
  use(site, { e: 0n }, { up: 2_400_000_000n });
  await raise(site);
  await raise(site, NOW + 1000);
  expect(crossed(site)).toEqual([
    "b down 80% of 30",
    "c down 80% of 30",
    "d down 100% of 30",
    "d down 80% of 30",
    "e up 80% of 3",
  ]);
});

test("each ISP may have its own thresholds, and a tariff with no limit has none", async () => {
  const isps = [
    acme({ thresholds: ["120%", 33.3] }),
    { ...acme(), id: "usual" },
    { ...acme({ thresholds: [] }), id: "quiet" },
    { ...acme(), id: "unlimited", tariff: "us-lec-florida" },
  ];
  const site = testSite({ isps, notices: { thresholds: 90 } });
  use(site, { a: 9_989_999_999n, b: 9_990_000_000n, c: 36n * GB });
  for (const isp of ["usual", "quiet", "unlimited"]) use(site, { [isp]: 36n * GB }, { isp });
  await raise(site);
  expect(crossed(site)).toEqual([
    "b down 33.3% of 30",
    "c down 120% of 30",
    "c down 33.3% of 30",
    "usual down 90% of 30",
  ]);
});

test("a warning gives the projection, the cost so far, the capacity to order and the clause", async () => {
  const site = noticeSite({ thresholds: [100] });
  use(site, { a: 31n * GB });
  await raise(site);
  expect(noticesOf(site)).toMatchObject([
    {
      usedBytes: 31n * GB,
      period: "2026-06",
      state: "waiting",
      details: {
        projected_bytes: "93000000000",
        overage: "100.00",
        capacity_bytes: "63000000000",
        capacity_cost: "6300.00",
        clause: "3.4.F",
      },
    },
  ]);
});

test("an order arms the thresholds again, and withdrawing it repeats nothing", async () => {
  const site = noticeSite();
  use(site, { a: 30n * GB });
  await raise(site);
  saveOrder(site, ORDER, CLERK);
  await raise(site);
  expect(crossed(site)).toHaveLength(2);
  use(site, { a: 40n * GB }, { toMs: NOW + DAY_MS });
  await raise(site, NOW + DAY_MS);
  site.ledger.write(() => withdraw(site.ledger, orderStore, ORDER, CLERK));
  await raise(site, NOW + DAY_MS);
  expect(crossed(site)).toEqual(["a down 100% of 30", "a down 100% of 40", "a down 80% of 30", "a down 80% of 40"]);
});

test("a new period arms the thresholds again", async () => {
  const site = noticeSite({ thresholds: [100], projection: "no" });
  use(site, { a: 30n * GB });
  await raise(site);
  use(site, { a: 30n * GB }, { toMs: START + 30 * DAY_MS });
  use(site, { a: 60n * GB }, { toMs: START + 35 * DAY_MS });
  await raise(site, START + 35 * DAY_MS);
  expect(noticesOf(site).map(({ period }) => period)).toEqual(["2026-06", "2026-07"]);
});

test("a stale usage summary raises no notice that exact usage does not support", async () => {
  const site = noticeSite({ projection: "no" });
  use(site, { a: 30n * GB });
  await refreshSummary(site, () => NOW);
  await raiseCrossings(site, () => NOW + 21 * DAY_MS);
  saveOrder(site, ORDER, CLERK);
  await raiseCrossings(site, () => NOW);
  expect(noticesOf(site)).toEqual([]);
});

test("the history of a period that has ended raises no warning", async () => {
  const site = noticeSite();
  use(site, { a: 90n * GB }, { fromMs: START - 20 * DAY_MS, toMs: START - DAY_MS });
  await raise(site);
  expect(noticesOf(site)).toEqual([]);
});

test("a projection is announced once it passes the limit and is based on enough metered time", async () => {
  const site = noticeSite();
  use(site, { level: 10n * GB, heading: 10n * GB + 1n, there: 30n * GB });
  use(site, { young: 5n * GB }, { fromMs: NOW - 2 * DAY_MS });
  await raise(site);
  await raise(site, NOW + 1);
  expect(noticesOf(site, { kind: "projection" })).toMatchObject([{ line: "heading", threshold: null }]);
});
