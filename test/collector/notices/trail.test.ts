import { expect, test } from "vitest";
import { closePeriod } from "../../../collector/billing/close.ts";
import { withdraw } from "../../../collector/inventory/entry-store.ts";
import { endOrder, orderStore, saveOrder } from "../../../collector/inventory/orders.ts";
import { amendOutage, saveOutage } from "../../../collector/inventory/outages.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { findOutageReport } from "../../../collector/ledger/inventory.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { resettled } from "../../support/month-end.ts";
import { acme, deliver, GB, hookServer, NOW, noticeSite, noticesOf, raise } from "../../support/notices.ts";
import { putLine } from "../../support/site.ts";

const CLERK = { actor: "clerk", nowMs: NOW };
const ORDER = { id: "o1", line: "a", direction: "down", bytes: 2n * GB, from: "2026-06", through: null };

function withLine(own) {
  const site = noticeSite(own);
  putLine(site, "a", { monthlyCharge: "72.00" });
  return site;
}

/** An outage of ten hours, which earns $0.10 an hour. */
function outage(site, restoredMs, more = {}) {
  const times = { beganMs: null, reportedMs: restoredMs - 10 * HOUR_MS, restoredMs, notifiedMs: null };
  saveOutage(site, { id: "x", line: "a", cause: "company", ...times, ...more }, CLERK);
}

const notified = (site) => findOutageReport(site.ledger, "x", "a").notifiedMs;
const raised = (site) => noticesOf(site).map(({ kind, details }) => `${kind} ${details.amount ?? ""}`.trim());

test("an order is confirmed, and so are its change and its withdrawal", async () => {
  const site = withLine();
  saveOrder(site, ORDER, CLERK);
  const { fact } = endOrder(site, "o1", "2026-07", CLERK);
  site.ledger.write(() => withdraw(site.ledger, orderStore, fact, CLERK));
  await raise(site);
  await raise(site);
  expect(noticesOf(site).map(({ kind, text }) => `${kind}: ${text}`)).toEqual([
    "capacity-ordered: Order o1 adds 2 GB downstream from 2026-06 onward, at $200.00 a period.",
    "capacity-changed: Order o1 now adds 2 GB downstream from 2026-06 through 2026-07, at $200.00 a period.",
    "capacity-changed: Order o1 is withdrawn. It added 2 GB downstream from 2026-06 through 2026-07, at $200.00 a period.",
  ]);
});

test("past orders and outages are not announced, and their credits do not change", async () => {
  const { webhook, requests } = await hookServer();
  const site = withLine({ webhook });
  saveOrder(site, { ...ORDER, from: "2026-01" }, CLERK);
  saveOrder(site, { ...ORDER, id: "o2", from: "2026-05", through: "2026-05" }, CLERK);
  outage(site, NOW - 15 * DAY_MS);
  await raise(site);
  await deliver(site);
  await raise(site);
  expect([raised(site), requests, notified(site)]).toEqual([[], [], null]);
});

test("an order for a period that no command can name holds up no other notice", async () => {
  const site = withLine();
  saveOrder(site, { ...ORDER, from: "3026-06" }, CLERK);
  saveOrder(site, { ...ORDER, id: "o2" }, CLERK);
  await raise(site);
  expect(noticesOf(site).map(({ period }) => period)).toEqual(["3026-06", "2026-06"]);
});

test("a closed statement is announced with its total and the last day to dispute it", async () => {
  const site = withLine();
  await closePeriod(site, { period: "2026-05" }, CLERK);
  await raise(site);
  expect(noticesOf(site)).toMatchObject([
    { kind: "statement-closed", period: "2026-05", details: { amount: "72.00", dispute_by: "2026-07-11" } },
  ]);
});

test("delivering a restoration fills notified with the first attempt's time, and then the credit is announced", async () => {
  const { webhook } = await hookServer((nth) => (nth === 1 ? 503 : 204));
  const site = withLine({ webhook });
  outage(site, NOW - 2 * HOUR_MS);
  await raise(site);
  await deliver(site);
  await raise(site);
  expect([raised(site), notified(site)]).toEqual([["outage-restored"], null]);
  await deliver(site, NOW + 2 * DAY_MS);
  await raise(site, NOW + 2 * DAY_MS);
  expect([raised(site), notified(site)]).toEqual([["outage-restored", "credit-granted -1.20"], NOW]);
  expect(recentAudit(site.ledger, { limit: 1 })).toMatchObject([{ actor: "notices", action: "outage.changed" }]);
});

test("a time that staff entered meanwhile is never overwritten", async () => {
  const site = withLine({ webhook: (await hookServer()).webhook });
  outage(site, NOW - 2 * HOUR_MS);
  await raise(site);
  amendOutage(site, { id: "x" }, { notifiedMs: NOW - HOUR_MS }, CLERK);
  await deliver(site);
  await raise(site);
  expect([raised(site), notified(site)]).toEqual([["outage-restored", "credit-granted -1.10"], NOW - HOUR_MS]);
});

test("a restoration that was undone leaves notified empty", async () => {
  const site = withLine({ webhook: (await hookServer()).webhook });
  outage(site, NOW - MINUTE_MS);
  await raise(site);
  amendOutage(site, { id: "x" }, { restoredMs: null }, CLERK);
  await deliver(site);
  await raise(site);
  expect([raised(site), notified(site)]).toEqual([["outage-restored"], null]);
});

test("a report entered days late earns its credit, which no notice lengthens", async () => {
  const site = withLine({ webhook: (await hookServer()).webhook });
  outage(site, NOW - 3 * DAY_MS);
  await raise(site);
  await deliver(site);
  await raise(site);
  expect([raised(site), notified(site)]).toEqual([["credit-granted -1.00"], null]);
});

test("a channel that is set up days later gets no notice of the restoration", async () => {
  const site = withLine();
  outage(site, NOW - HOUR_MS);
  await raise(site);
  const later = resettled(site, { isps: [acme({ webhook: (await hookServer()).webhook })] });
  await deliver(later, NOW + 3 * DAY_MS);
  await raise(later, NOW + 3 * DAY_MS);
  expect(noticesOf(site, {}, NOW + 3 * DAY_MS).map(({ state }) => state)).toEqual(["lapsed", "delivered"]);
  expect(notified(site)).toBeNull();
});

test("a credit is announced once the cause is known", async () => {
  const site = withLine();
  outage(site, NOW - HOUR_MS, { cause: null });
  await raise(site);
  expect(raised(site)).toEqual(["outage-restored"]);
  amendOutage(site, { id: "x" }, { cause: "company" }, CLERK);
  await raise(site);
  expect(raised(site)).toEqual(["outage-restored", "credit-granted -1.00"]);
});
