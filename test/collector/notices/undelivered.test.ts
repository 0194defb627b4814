// What becomes of notices that were not delivered, and of old ones.
import { expect, test } from "vitest";
import { reviewPeriod } from "../../../collector/billing/review.ts";
import { withSnapshot } from "../../../collector/billing/snapshot.ts";
import { listDeliveries, resendDelivery, resendFailed } from "../../../collector/notices/listing.ts";
import { dismissDelivery } from "../../../collector/notices/undelivered.ts";
import { applyRetention } from "../../../collector/readings/upkeep.ts";
import { healthOf } from "../../../collector/server/health/health.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { DAY_MS } from "../../../common/units.ts";
import { trail } from "../../support/imports.ts";
import { deliver, GB, hookServer, NOW, noticeSite, noticesOf, raise, use } from "../../support/notices.ts";
import { attempt, linemeter } from "../../support/processes.ts";

const NOC = { actor: "nia", nowMs: NOW };
const deliveries = (site) => listDeliveries(site, { isp: "acme", limit: 100 }).items.reverse();
const concerns = (site, nowMs) => healthOf(site, nowMs).concerns.filter(({ kind }) => kind === "notices-undelivered");

/** Line `lost` passes its limit and the notice is refused for good. Line `told` then does, and its notice arrives. */
async function oneRefused() {
  const { webhook } = await hookServer((nth) => (nth === 2 ? 204 : 410));
  const site = noticeSite({ webhook, thresholds: [100] });
  for (const [at, line] of ["lost", "told"].entries()) {
    use(site, { [line]: 31n * GB });
    await raise(site);
    await deliver(site, NOW + at * DAY_MS);
  }
  expect(deliveries(site).map(({ state }) => state)).toEqual(["failed", "delivered"]);
  return site;
}

test("a failed delivery stays a concern, whatever is delivered later, until it is dismissed", async () => {
  const site = await oneRefused();
  const [failed, delivered] = deliveries(site);
  await linemeter(site.folder, "status", "clear");
  expect(concerns(site, NOW + 400 * DAY_MS)).toMatchObject([
    { cause: expect.stringMatching(/^1 notice for acme .*410/) },
  ]);
  expect(() => dismissDelivery(site, delivered.id, "Phoned", NOC)).toThrow("is delivered");
  expect(() => dismissDelivery(site, failed.id, " ", NOC)).toThrow("the reason is empty");
  expect((await attempt(site.folder, ["notices", "dismiss", "--reason", "Phoned"])).stderr).toContain("or --failed");

  for (const which of ["--failed", failed.id])
    await linemeter(site.folder, "notices", "dismiss", which, "--reason", "Phoned");
  expect([concerns(site, NOW), resendFailed(site, "acme", NOC)]).toEqual([[], 0]);
  expect(trail(site).filter((entry) => entry.startsWith("delivery."))).toEqual([
    `delivery.dismissed ${failed.id} acme null`,
  ]);

  resendDelivery(site, failed.id, NOC);
  await deliver(site, NOW + DAY_MS);
  expect(concerns(site, NOW)).toHaveLength(1);
});

test("the review names overage whose notice was not delivered, or never raised", async () => {
  const site = await oneRefused();
  use(site, { late: 32n * GB, within: 29n * GB });
  const isp = site.isps.get("acme");
  const { groups } = await withSnapshot(site, { nowMs: NOW + 30 * DAY_MS }, (snapshot) =>
    reviewPeriod(snapshot, isp, periodOf(site, isp, "2026-06"), 10),
  );
  expect(groups.find(({ kind }) => kind === "untold-overage").concerns).toMatchObject([
    { line: "late", detail: "$200.00 of overage, and no notice of reaching the limit was raised" },
    { line: "lost", detail: "$100.00 of overage, and the notice of reaching the limit was not delivered" },
  ]);
});

test("old notices are pruned with all that was sent, except one that nobody has dealt with", async () => {
  const site = await oneRefused();
  use(site, { unsent: 31n * GB });
  await raise(site);
  const keptAfter = async (days) => {
    await applyRetention(site, NOW + days * DAY_MS);
    return noticesOf(site, { isp: "acme" }).map(({ line }) => line);
  };
  expect(await keptAfter(729)).toEqual(["lost", "told", "unsent"]);
  expect(await keptAfter(732)).toEqual(["lost"]);
  dismissDelivery(site, deliveries(site)[0].id, "Phoned", NOC);
  expect(await keptAfter(732)).toEqual([]);
  for (const table of ["digests", "digest_bodies", "deliveries", "delivery_attempts"])
    expect(site.ledger.db.prepare(`SELECT * FROM ${table}`).all()).toEqual([]);
});
