import { expect, test } from "vitest";
import { waive } from "../../../collector/billing/waivers.ts";
import { saveAgent } from "../../../collector/ledger/agents.ts";
import {
  adjust,
  billed,
  CLERK,
  close,
  meter,
  overuse,
  report,
  resettled,
  review,
  sell,
  sellLongAgo,
} from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const UNMETERED_IS_FINE = { closing: { least_metered_percent: 0 } };

async function concerns(site, period) {
  const { groups } = await review(site, period);
  return groups.flatMap((group) => group.concerns).map(({ kind, line, reference }) => `${kind} ${line ?? reference}`);
}

test("metering coverage is measured against the line's own time in service", async () => {
  const site = testSite();
  for (const line of ["whole", "half"]) sell(site, line);
  sell(site, "new", { start: "2025-03-20" });
  sell(site, "gone", { end: "2024-12-31" });
  meter(site, "whole", { "2025-02-28T00:00Z": 1, "2025-04-02T00:00Z": 1000 });
  meter(site, "half", { "2025-03-16T17:00Z": 1, "2025-04-02T00:00Z": 1000 });
  meter(site, "new", { "2025-03-20T04:00Z": 1, "2025-04-02T00:00Z": 1000 });
  expect((await review(site)).groups).toMatchObject([
    {
      kind: "poorly-metered",
      count: 1,
      concerns: [{ line: "half", detail: "49.9% of its time in service was metered" }],
    },
  ]);
});

test("overage above the monthly charge or on 32-bit counters needs review until it is waived", async () => {
  const site = testSite(UNMETERED_IS_FINE);
  for (const line of ["low", "high"]) sell(site, line);
  sell(site, "narrow", { downBps: 1e6 });
  overuse(site, "low", 704);
  overuse(site, "high", 705);
  meter(site, "narrow", { "2025-03-02T00:00Z": 1, "2025-03-20T00:00Z": 3.1e9 }, { bits: 32 });
  expect(await concerns(site)).toEqual([
    "high-overage high",
    "32-bit-overage narrow",
    ...["high", "low", "narrow"].map((line) => `untold-overage ${line}`),
  ]);
  for (const line of ["high", "narrow"]) await waive(site, { line, period: "2025-03", reason: "Agreed" }, CLERK);
  expect(await concerns(site)).toEqual(["untold-overage low"]);
});

test("outages that are open, have no cause or carried traffic need review, unless they belong to a later period", async () => {
  const site = testSite(UNMETERED_IS_FINE);
  for (const line of ["open", "unexplained", "busy", "later"]) sell(site, line);
  report(site, "t1", "open", "2025-03-10T00:00Z", null);
  report(site, "t2", "unexplained", "2025-03-10T00:00Z", "2025-03-11T00:00Z", null);
  report(site, "t3", "busy", "2025-03-10T00:00Z", "2025-03-11T00:00Z");
  report(site, "t4", "later", "2025-04-10T00:00Z", null, null);
  for (const hour of [1, 2, 3])
    meter(site, "busy", { [`2025-03-10T0${hour}:00Z`]: hour * 1e8 }, { upOctets: BigInt(hour * 1e6) });
  expect(await concerns(site)).toEqual(["open-outage open", "no-cause unexplained", "contradicted-outage busy"]);
});

test("a late report that the readings contradict is reviewed with the period that credits it", async () => {
  const site = testSite(UNMETERED_IS_FINE);
  sell(site, "busy");
  for (const hour of [1, 2, 3])
    meter(site, "busy", { [`2025-03-10T0${hour}:00Z`]: hour * 1e8 }, { upOctets: BigInt(hour * 1e6) });
  await close(site, "2025-03");
  report(site, "t1", "busy", "2025-03-10T00:00Z", "2025-03-11T00:00Z");
  expect(await concerns(site, "2025-04")).toEqual(["corrections busy", "contradicted-outage busy"]);
});

test("an agent needs review until it has delivered the first poll after the period", async () => {
  const site = testSite();
  const agent = { version: "1", address: null, seenMs: CLERK.nowMs, clockSkewMs: 0, spool: { readings: 12 } };
  saveAgent(site.ledger, { ...agent, name: "east", deliveredThroughMs: Date.parse("2025-04-01T04:01Z") });
  saveAgent(site.ledger, { ...agent, name: "west", deliveredThroughMs: Date.parse("2025-04-01T04:06Z") });
  expect(await concerns(site)).toEqual(["agent-backlog east"]);
});

test("overage that late readings add to a closed period needs review until it is waived", async () => {
  const site = testSite(UNMETERED_IS_FINE);
  sell(site, "a");
  await close(site, "2025-03");
  overuse(site, "a", 5);
  expect(await concerns(site, "2025-04")).toEqual(["corrections a", "late-overage a"]);
  await waive(site, { line: "a", period: "2025-03", reason: "Our delay" }, CLERK);
  expect(await concerns(site, "2025-04")).toEqual([]);
});

test("a new bill day that leaves a gap or an overlap beside a closed period needs review", async () => {
  const site = testSite();
  sellLongAgo(site);
  await close(site, "2025-03");
  const moved = resettled(site, { isps: [{ id: "acme", tariff: "randolph-2020", bill_day: 15 }] });
  expect((await review(moved, "2025-04")).groups[0].concerns[0].detail).toContain("in neither");
  expect((await review(moved, "2025-02")).groups[0].concerns[0].detail).toContain("in both");
  await expect(close(moved, "2025-02")).rejects.toThrow(/in both. Put bill_day back/);
});

test("a dated change of bill day stretches the period before it, so that every day is billed once", async () => {
  const site = testSite();
  sellLongAgo(site);
  await close(site, "2025-03");
  const changes = [{ from: "2025-05-15", bill_day: 15 }];
  const moved = resettled(site, { isps: [{ id: "acme", tariff: "randolph-2020", changes }] });
  const closed = [...(await close(moved, "2025-04")), ...(await close(moved, "2025-05"))];
  expect(closed.map(({ period }) => `${period.first} ${period.last}`)).toEqual([
    "2025-04-01 2025-05-14",
    "2025-05-15 2025-06-14",
  ]);
});

test("a review counts every concern, lists only the first few, and gives the total that closing would freeze", async () => {
  const site = testSite({ isps: [{ id: "acme", tariff: "randolph-2020", volume: 1000 }] });
  sellLongAgo(site);
  await close(site, "2025-02");
  for (const line of ["a", "b", "c"]) sell(site, line);
  adjust(site, "m1", "2025-03", "-5");
  await waive(site, { line: "a", period: "2025-03", kind: "line", reason: "Agreed" }, CLERK);
  const { total, groups } = await review(site, "2025-03", { maxPerKind: 2 });
  expect(groups).toMatchObject([{ kind: "corrections" }, { count: 3, concerns: [{ line: "a" }, { line: "b" }] }]);
  expect([total]).toEqual((await billed(site, "2025-03")).totals);
});
