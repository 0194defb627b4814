import { readFileSync } from "node:fs";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { nextRetryMs } from "../../../collector/ledger/deliveries.ts";
import { firstDeliveryAtLimit } from "../../../collector/ledger/notices.ts";
import { withDeadline } from "../../../collector/notices/channels/send.ts";
import { sendWebhook } from "../../../collector/notices/channels/webhook.ts";
import { makeDigests } from "../../../collector/notices/digests.ts";
import { deliveryNamed, listDeliveries, outboxCounts, resendFailed } from "../../../collector/notices/listing.ts";
import { createOutbox } from "../../../collector/notices/outbox.ts";
import { raiseRestrictionNotice } from "../../../collector/notices/raise.ts";
import { undeliveredConcerns } from "../../../collector/notices/undelivered.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { memoryLog } from "../../support/delivery.ts";
import { resettled } from "../../support/month-end.ts";
import {
  acme,
  deliver,
  GB,
  hookServer,
  NOW,
  noticeSite,
  noticesOf,
  raise,
  SECRET,
  use,
} from "../../support/notices.ts";
import { eventually } from "../../support/processes.ts";
import { testSite } from "../../support/site.ts";

const deliveries = (site, filter) => listDeliveries(site, { ...filter, limit: 100 }).items;
const linesIn = ({ body }) => JSON.parse(body).notices.map(({ line }) => line);

async function siteAtLimit(own, notices) {
  const site = noticeSite({ thresholds: [100], ...own }, notices);
  use(site, { a: 30n * GB });
  await raise(site);
  return site;
}

test("a webhook verifies under the Standard Webhooks library, with the present secret and the previous one", async () => {
  const { webhook, requests } = await hookServer();
  const previous = `whsec_${Buffer.alloc(24, 7).toString("base64")}`;
  await deliver(await siteAtLimit({ webhook: { ...webhook, previous_secret: previous } }));
  const [{ body, headers }] = requests;
  const notice = { kind: "threshold", line: "a", direction: "down", period: "2026-06", threshold: 100 };
  for (const secret of [SECRET, previous]) {
    expect(new Webhook(secret).verify(body, headers)).toMatchObject({
      isp: "acme",
      notices: [{ ...notice, id: expect.any(String), used_bytes: "30000000000", limit_bytes: "30000000000" }],
    });
  }
  expect(() => new Webhook(SECRET).verify(body.replace("100", "80"), headers)).toThrow();
});

test("a retry keeps its id and body, comes within ten seconds, and each attempt is kept", async () => {
  const { webhook, requests, origin } = await hookServer((nth) => [503, 307, 200][nth - 1]);
  const site = await siteAtLimit({ webhook });
  const limit = { line: "a", direction: "down", period: "2026-06", limitBytes: 30n * GB };
  for (const afterMs of [0, 1000, 5000]) await deliver(site, NOW + afterMs);
  expect([requests.length, firstDeliveryAtLimit(site.ledger, limit)]).toEqual([2, null]);
  expect(outboxCounts(site, NOW)).toEqual({ pending: 1, retrying: 1, failed: 0 });
  for (const afterMs of [MINUTE_MS, HOUR_MS]) await deliver(site, NOW + afterMs);
  expect(new Set(requests.map(({ url, headers, body }) => url + headers["webhook-id"] + body)).size).toBe(1);
  expect(deliveryNamed(site, requests[0].headers["webhook-id"]).attempts).toMatchObject([
    { server: origin, outcome: "failed", reply: "HTTP 503" },
    { outcome: "failed", reply: "HTTP 307: redirects are not followed" },
    { outcome: "delivered", startedMs: NOW + MINUTE_MS },
  ]);
  expect(firstDeliveryAtLimit(site.ledger, limit)).toBe(NOW + MINUTE_MS);
  expect(firstDeliveryAtLimit(site.ledger, { ...limit, limitBytes: 40n * GB })).toBeNull();
});

test("a recipient that hangs delays no other, and its attempt is made again after a stop", async () => {
  const [hung, healthy] = [await hookServer((nth) => nth > 1 && 204), await hookServer()];
  const site = testSite({
    isps: [acme({ webhook: hung.webhook }), { ...acme({ webhook: healthy.webhook }), id: "other" }],
  });
  use(site, { a: 30n * GB });
  use(site, { b: 30n * GB }, { isp: "other" });
  await raise(site);
  await makeDigests(site, () => NOW);
  const outbox = createOutbox(site, memoryLog(), () => NOW);
  void outbox.sendDue();
  await eventually(() => expect(deliveries(site).map(({ state }) => state)).toEqual(["delivered", "pending"]));
  await eventually(() => expect(hung.requests).toHaveLength(1));
  await outbox.sendDue();
  await outbox.stop();
  await deliver(site, NOW + MINUTE_MS);
  expect([hung.requests.map(linesIn), healthy.requests.map(linesIn)]).toEqual([
    Array(2).fill(["a", "a"]),
    [["b", "b"]],
  ]);
  expect(() => deliveryNamed(site, deliveries(site, { isp: "other" })[0].id, "acme")).toThrow("there is no delivery");
});

test("an attempt ends at its deadline", async () => {
  const { webhook } = noticeSite({ webhook: (await hookServer(() => undefined)).webhook }).settings.isps[0].notices;
  const ended = await withDeadline(50, undefined, (signal) => sendWebhook(webhook, "id", Buffer.from("{}"), signal));
  expect(ended).toEqual({ outcome: "failed", reply: "no reply within 50ms" });
});

test("a delivery that is given up is a concern, leaks no secret, and can be resent", async () => {
  const { webhook, requests } = await hookServer((nth) => (nth < 3 ? 500 : 204));
  const [site, log, laterMs] = [await siteAtLimit({ webhook }), memoryLog(), NOW + 3 * DAY_MS];
  for (const nowMs of [NOW, laterMs, laterMs + HOUR_MS]) await deliver(site, nowMs, log);
  expect([requests.length, noticesOf(site)[0].state]).toEqual([2, "failed"]);
  expect(undeliveredConcerns(site)).toMatchObject([{ kind: "notices-undelivered" }]);
  expect(resendFailed(site, "acme", { actor: "noc", nowMs: laterMs })).toBe(1);
  await deliver(site, laterMs, log);
  expect([noticesOf(site)[0].state, undeliveredConcerns(site)]).toEqual(["delivered", []]);
  expect(requests[2].headers["webhook-id"]).toBe(requests[0].headers["webhook-id"]);
  const kept = JSON.stringify(log.lines) + readFileSync(site.path("data/ledger.sqlite-wal"), "latin1");
  expect(kept).toContain("HTTP 500");
  for (const secret of [SECRET.slice(6), "key-in-the-path"]) expect(kept).not.toContain(secret);
});

test("digests are spaced by the set interval, except for urgent notices", async () => {
  const { webhook, requests } = await hookServer();
  const site = await siteAtLimit({ webhook });
  await deliver(site);
  use(site, { b: 30n * GB });
  await raise(site);
  expect(await makeDigests(site, () => NOW + 5 * MINUTE_MS)).toBe(10 * MINUTE_MS);
  await deliver(site, NOW + 15 * MINUTE_MS - 1);
  expect(requests).toHaveLength(1);
  await deliver(site, NOW + 15 * MINUTE_MS);
  raiseRestrictionNotice(site, { event: "applied", restriction: "1", isp: "acme", line: "c", text: "Slowed." }, NOW);
  expect(await makeDigests(site, () => NOW + 16 * MINUTE_MS - 7000)).toBe(7000);
  await deliver(site, NOW + 16 * MINUTE_MS);
  expect(requests.map(linesIn)).toEqual([["a"], ["b"], ["c"]]);
});

test("notices that do not fit in one digest follow at once in another", async () => {
  const { webhook, requests } = await hookServer();
  const site = noticeSite({ webhook, thresholds: [100] }, { digest_limit: 2 });
  use(site, { a: 30n * GB, b: 30n * GB, c: 30n * GB });
  await raise(site);
  for (let turn = 0; turn < 3; turn++) await deliver(site);
  expect(requests.map(linesIn)).toEqual([["a", "b"], ["c"]]);
});

test("with no channel a notice is kept, and goes out once there is one unless its period is long over", async () => {
  const { webhook, requests } = await hookServer();
  const site = await siteAtLimit({ email: "noc@acme.example" });
  await deliver(site);
  expect([noticesOf(site)[0].state, deliveries(site)]).toEqual(["waiting", []]);
  const later = resettled(site, { isps: [acme({ webhook })] });
  await deliver(later, NOW + 23 * DAY_MS);
  expect(requests).toEqual([]);
  await deliver(later, NOW + 10 * DAY_MS);
  expect(requests.map(linesIn)).toEqual([["a"]]);
});

test.each([
  ["seconds", () => "120", 120],
  ["a date", () => new Date(Date.now() + 600_000).toUTCString(), 600],
  ["more than an hour", () => "9".repeat(400), 3600],
  ["less than the usual delay", () => "1", 2],
  ["nonsense", () => "soon", 2],
])("a Retry-After of %s sets the next attempt", async (_, header, seconds) => {
  const { webhook } = await hookServer(() => 429, { "retry-after": header() });
  const site = await siteAtLimit({ webhook });
  await deliver(site);
  const waitSeconds = (nextRetryMs(site.ledger, NOW) - NOW) / 1000;
  expect(waitSeconds).toBeGreaterThanOrEqual(seconds * 0.9);
  expect(waitSeconds).toBeLessThanOrEqual(seconds * 1.1);
});

test("a receiver that asks for a pause gets no other digest meanwhile", async () => {
  const { webhook, requests } = await hookServer((nth) => (nth === 1 ? 429 : 204), { "retry-after": "1800" });
  const site = await siteAtLimit({ webhook });
  let nowMs = NOW;
  const outbox = createOutbox(site, memoryLog(), () => nowMs);
  const sentAfter = async (minutes) => {
    nowMs = NOW + minutes * MINUTE_MS;
    await raise(site, nowMs);
    await makeDigests(site, () => nowMs);
    for (const _ of [1, 2]) await outbox.sendDue();
    return requests.length;
  };
  expect(await sentAfter(0)).toBe(1);
  use(site, { b: 30n * GB });
  expect([await sentAfter(20), deliveries(site).length, await sentAfter(31)]).toEqual([1, 2, 3]);
});
