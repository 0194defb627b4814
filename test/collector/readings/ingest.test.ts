import fc from "fast-check";
import { expect, test } from "vitest";
import { PORT_STATUSES } from "../../../agent/protocol.ts";
import { findLine, findLineFacts } from "../../../collector/ledger/inventory.ts";
import { findPort } from "../../../collector/ledger/ports.ts";
import { portReadings } from "../../../collector/ledger/readings.ts";
import { lineDailyUsage, lineUsage } from "../../../collector/ledger/usage.ts";
import { lateUsageRevision, linesWithLateUsage, watchUsageThrough } from "../../../collector/ledger/usage-writes.ts";
import { lineDoubts } from "../../../collector/readings/doubts.ts";
import { lineEvidence } from "../../../collector/readings/evidence.ts";
import { ingestHistory, ingestPolls } from "../../../collector/readings/ingest.ts";
import { archiveReadings } from "../../../collector/readings/upkeep.ts";
import { openSite } from "../../../collector/site/site.ts";
import { contradictions } from "../../../collector/usage/outages/contradictions.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const NOW = Date.parse("2026-04-20T00:00:00Z");
const MARCH = { first: "2026-03-01", last: "2026-03-31" };
const send = (site, ...readings) => ingestPolls(site, [poll(readings)], NOW);
const used = (site, id) => lineUsage(site.ledger, findLine(site.ledger, id), MARCH).down;

test("a port's days go to whichever line held it, even when that is entered afterwards", () => {
  const site = testSite();
  send(site, reading("p", "2026-03-19T00:00-04:00", 1), reading("p", "2026-03-23T00:00-04:00", 4001));
  putLine(site, "old", { port: "p", end: "2026-03-19" });
  putLine(site, "new", { port: "p", start: "2026-03-20" });
  expect([used(site, "old"), used(site, "new")]).toEqual([1000n, 3000n]);
});

test("repeats are skipped, and a reading from the future is refused without spoiling later ones", () => {
  const site = testSite();
  putLine(site, "p");
  const first = reading("p", "2026-03-10T00:00Z", 1);
  expect(send(site, first, first, reading("p", NOW + 301_000, 5), reading("p", 1000, 5))).toEqual({
    stored: 1,
    skipped: 1,
    refused: 2,
  });
  send(site, reading("p", "2026-03-11T00:00Z", 8));
  expect(used(site, "p")).toBe(7n);
});

test("a speed ordered after the port was first read bounds its next step", () => {
  const site = testSite();
  send(site, reading("p", "2026-03-10T00:00Z", 1));
  putLine(site, "p", { down: "1 Mbps" });
  send(site, reading("p", "2026-03-10T00:05Z", 900_000_001));
  expect(used(site, "p")).toBe(0n);
  expect(lineDoubts(site, findLine(site.ledger, "p"), MARCH)).toMatchObject([
    { kind: "refused", direction: "down", bytes: 900_000_000n },
  ]);
});

test("the time zone cannot change once there is usage", () => {
  const site = testSite();
  const reopen = () => openSite({ ...site.settings, timezone: "UTC" }).ledger.close();
  reopen();
  send(site, reading("p", "2026-03-10T00:00Z", 1));
  expect(reopen).toThrow(/cannot change to UTC. Set timezone back to America\/New_York/);
});

test("only bytes that arrive for a watched day mark a line as late", () => {
  const site = testSite();
  for (const port of ["busy", "idle"]) putLine(site, port);
  send(site, reading("busy", "2026-03-30T00:00Z", 1), reading("idle", "2026-03-30T00:00Z", 1));
  watchUsageThrough(site.ledger, MARCH.last);
  send(site, reading("busy", "2026-03-31T00:00Z", 9), reading("idle", "2026-03-31T00:00Z", 1));
  expect(linesWithLateUsage(site.ledger, MARCH, 0)).toEqual(["busy"]);
  expect(linesWithLateUsage(site.ledger, MARCH, lateUsageRevision(site.ledger))).toEqual([]);
});

test("a report is contradicted by traffic inside it, and not by traffic around it", () => {
  const site = testSite();
  const at = (hour) => Date.parse("2026-03-10T00:00Z") + hour * 3_600_000;
  for (const port of ["busy", "dead"]) putLine(site, port);
  for (let hour = 0; hour < 12; hour++) {
    const dead = 1 + 5e6 * (hour <= 3 ? hour : Math.max(3, hour - 4));
    send(site, reading("busy", at(hour), 1 + hour * 5e6, 1 + hour), reading("dead", at(hour), dead, dead));
  }
  const found = (id) => {
    const outages = [{ id: "t", line: id, reportedMs: at(2.5), restoredMs: at(7.5) }];
    return contradictions(site, { ...findLineFacts(site.ledger, id), outages }, MARCH);
  };
  expect(found("busy")).toMatchObject([{ bytes: 20_000_004n, fromMs: at(3), toMs: at(7) }]);
  expect(found("dead")).toEqual([]);
});

const optional = (arbitrary) => fc.option(arbitrary, { nil: null });
const octets = optional(fc.oneof(fc.bigInt(0n, 9n), fc.bigInt(0n, 2n ** 32n - 2n), fc.bigInt(0n, 2n ** 64n - 2n)));
const [ticks, speed] = [2 ** 32 - 1, 1e13].map((max) => optional(fc.integer({ min: 0, max })));
const anyReadings = fc
  .array(
    fc.record({
      afterMs: fc.oneof(fc.integer({ min: 1, max: 600_000 }), fc.integer({ min: 1, max: 9_000_000 })),
      downOctets: octets,
      upOctets: octets,
      bits: fc.constantFrom(32, 64, 64, 64),
      uptimeTicks: ticks,
      discontinuityTicks: ticks,
      status: optional(fc.constantFrom(...PORT_STATUSES)),
      speedBps: speed,
      downSyncBps: speed,
      upSyncBps: speed,
    }),
    { minLength: 70, maxLength: 140 },
  )
  .map((steps) => {
    let timeMs = Date.parse("2026-02-28T00:00Z");
    return steps.map(({ afterMs, ...rest }) => {
      timeMs += afterMs;
      return { ...rest, timeMs };
    });
  });

test("any readings are kept exactly, meter the same in one go as one by one, and replay from their evidence", async () => {
  const [live, copy] = [testSite(), testSite()];
  let runs = 0;
  const property = fc.asyncProperty(anyReadings, async (readings) => {
    const port = `p${runs++}`;
    const daily = (site) =>
      lineDailyUsage(site.ledger, findLine(site.ledger, port), MARCH).filter((day) => day.down + day.up > 0n);
    live.ledger.write(() => {
      for (const item of readings) send(live, { ...item, port });
    });
    for (const site of [live, copy]) putLine(site, port, { down: "1 Gbps" });
    const stored = () => portReadings(live.ledger, findPort(live.ledger, { device: "dslam-1", port }), 0, NOW);
    expect(stored()).toMatchObject(readings);
    await archiveReadings(live, NOW + 2 * 86_400_000);
    expect(stored()).toMatchObject(readings);

    const evidence = lineEvidence(live, findLine(live.ledger, port), MARCH);
    ingestHistory(copy, "dslam-1", evidence.readings, NOW);
    expect([evidence.reproduces, used(copy, port)]).toEqual([true, used(live, port)]);
    expect(daily(copy).map((day) => day.up)).toEqual(daily(live).map((day) => day.up));
  });
  await fc.assert(property, { seed: 7, numRuns: 40 });
});
