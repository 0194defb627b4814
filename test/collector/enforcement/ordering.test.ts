import { expect, test } from "vitest";
import { pullBrake } from "../../../collector/enforcement/brake.ts";
import { approveMeasure } from "../../../collector/enforcement/decisions.ts";
import { enforcementStatus } from "../../../collector/enforcement/listing.ts";
import { saveOrder } from "../../../collector/inventory/orders.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { findLineFacts } from "../../../collector/ledger/inventory.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { by, enforcing, pollAgain } from "../../support/enforcement.ts";
import { GB, NOW, use } from "../../support/notices.ts";
import { poll, reading } from "../../support/site.ts";

// The tariff sells capacity in blocks of 1 MB, at $100 a GB.
const ordering = (lines, more = {}) => enforcing(lines, { overage: "order", own: { ceiling: "$1,000" }, ...more });
const ordersOf = (site, line = "a") => findLineFacts(site.ledger, line).orders;
const reach = (site, bytes, nowMs) => ingestPolls(site, [poll([reading("a", nowMs, 1n + bytes)])], nowMs);

test("capacity is ordered in whole steps, for the present period only, and audited", async () => {
  const { site, run } = await ordering({ a: 31.2, within: 30 });
  const [{ id, ...measure }] = await run();
  expect(measure).toMatchObject({ state: "ordered", amount: "200.00" });
  expect(ordersOf(site)).toEqual([
    { id, line: "a", direction: "down", bytes: 2n * GB, from: "2026-06", through: "2026-06" },
  ]);
  expect(recentAudit(site.ledger, { line: "a", limit: 2 })[1]).toMatchObject({
    action: "order.added",
    actor: "enforcement",
  });
  expect(await run()).toHaveLength(1);
});

test("further use grows the same order, at most once an hour", async () => {
  const { site, run } = await ordering({ a: 30.9 });
  await run();
  reach(site, 31n * GB + 1n, NOW + 30 * MINUTE_MS);
  expect((await run(NOW + 30 * MINUTE_MS)).at(-1)).toMatchObject({ rule: "ordered-lately" });
  await run(NOW + HOUR_MS);
  expect(ordersOf(site)).toMatchObject([{ bytes: 2n * GB }]);
});

test("each direction has its own order", async () => {
  const { site, run } = await ordering({});
  use(site, { a: 31n * GB }, { up: 4n * GB });
  await run();
  await run();
  expect(
    ordersOf(site)
      .map(({ direction }) => direction)
      .sort(),
  ).toEqual(["down", "up"]);
});

test("an ISP's lines share its ceiling, which is never passed, and the NOC is alerted once", async () => {
  const { site, run, told } = await ordering({ a: 32, b: 32, c: 32, d: 32 }, { own: { ceiling: "250.99" } });
  await run();
  const measures = await run(NOW + 2 * HOUR_MS);
  expect(["a", "b", "c"].map((line) => ordersOf(site, line)[0]?.bytes)).toEqual([2n * GB, 509_000_000n, undefined]);
  expect(measures.filter(({ rule }) => rule === "ceiling")).toHaveLength(3);
  expect(told("ceiling-reached")).toHaveLength(1);
  expect(enforcementStatus(site, NOW).isps).toMatchObject([{ spent: "250.90" }]);
  expect(enforcementStatus(site, NOW + 30 * DAY_MS).isps).toMatchObject([{ period: "2026-07", spent: "0.00" }]);
});

test.each([
  ["without a ceiling", { own: {} }, () => {}, { rule: "ceiling" }],
  ["in a dry run", { mode: "dry-run" }, () => {}, { state: "dry-run", orderBytes: GB, amount: "100.00" }],
  ["under the brake", {}, (site) => pullBrake(site, "Doubts", by()), { rule: "brake" }],
  ["on doubtful metering", {}, (site) => reach(site, 900n * GB, NOW + 1000), { rule: "doubtful-steps" }],
])("nothing is ordered %s", async (_, settings, prepare, measure) => {
  const { site, run } = await ordering({ a: 31 }, settings);
  prepare(site);
  expect(await run(NOW + 1000)).toMatchObject([measure]);
  expect(ordersOf(site)).toEqual([]);
});

test("approval orders what was proposed, and is refused once the ceiling has no room for it", async () => {
  const { site, run } = await ordering({ a: 31, b: 32 }, { mode: "approval", own: { ceiling: 250 } });
  const [a, b] = await run();
  expect(ordersOf(site)).toEqual([]);
  reach(site, 32n * GB, NOW + HOUR_MS);
  pollAgain(site, NOW + HOUR_MS);
  approveMeasure(site, a.id, by(NOW + HOUR_MS));
  expect(ordersOf(site)).toMatchObject([{ bytes: GB }]);
  expect(() => approveMeasure(site, b.id, by(NOW + HOUR_MS))).toThrow(/Less capacity/);
});

test("an order that staff have made open-ended is not shortened by further use", async () => {
  const { site, run } = await ordering({ a: 30.9 });
  await run();
  const { fact } = saveOrder(site, { ...ordersOf(site)[0], through: null }, by());
  reach(site, 31n * GB + 1n, NOW + HOUR_MS);
  expect((await run(NOW + HOUR_MS)).at(-1)).toMatchObject({ rule: "order-changed" });
  expect(ordersOf(site)).toEqual([fact]);
});

test("an order that staff withdraw is not placed again", async () => {
  const { site, run } = await ordering({ a: 31 });
  const [{ id }] = await run();
  withdrawEntry(site, { kind: "order", id, reason: "Not wanted" }, by());
  expect((await run(NOW + 2 * HOUR_MS)).at(-1)).toMatchObject({ rule: "order-changed" });
  expect(ordersOf(site)).toEqual([]);
});
