// Sums, bins and former names, from the simulated device to the usage in the ledger.
import { readFileSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { packPoll, unpackPoll } from "../../../agent/protocol.ts";
import { lineUsage } from "../../../collector/ledger/usage.ts";
import { underSoldNames } from "../../../collector/readings/former-names.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { pollingSettings, readerOf, testDevice, vendor } from "../../support/devices.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const START_MS = Date.parse("2026-03-10T12:00:00Z");
const MARCH = { first: "2026-03-01", last: "2026-03-31" };

/** A site that polls one device at chosen minutes. `sold` lists the ports that have a line. */
async function metering(sold = []) {
  vi.useFakeTimers({ toFake: ["Date"], now: START_MS });
  onTestFinished(() => void vi.useRealTimers());
  const [site, device] = [testSite(), await testDevice({})];
  for (const port of sold) putLine(site, port, { device: "d1" });
  const settings = pollingSettings([device]);
  let reader = readerOf(settings);
  return {
    site,
    settings,
    restartAgent: () => (reader = readerOf(settings)),
    async pollAt(minute, rows) {
      vi.setSystemTime(START_MS + minute * 60_000);
      device.rows = rows;
      const { readings, formerReadings } = await reader.poll();
      await reader.binTotals.save();
      const sent = poll([...readings, ...formerReadings], { device: "d1", startedMs: Date.now(), maxSpeedBps: 1e9 });
      ingestPolls(site, [underSoldNames(site, unpackPoll(packPoll(sent)))], Date.now());
    },
    used: (port) =>
      lineUsage(site.ledger, { spans: [{ device: "d1", port, start: "2026-01-01", end: null }] }, MARCH).down,
    ports: () => site.ledger.sql("SELECT name FROM ports ORDER BY name").pluck().all(),
  };
}

const onu = (down = 0n) => ({ 11: { descr: "EPON0/1:1", down, up: down, oper: 1 } });
const ethernet = (down) => vendor("3320.101.12.2.1", { 15: down, 3: down });

describe("a sum of rows", () => {
  it("bills no jump when a row joins it, or when the port changes to other counters", async () => {
    const { pollAt, used } = await metering();
    const stages = [
      { ...onu(), 11.1: ethernet(1000n) },
      { ...onu(), 11.1: ethernet(1100n) },
      { ...onu(), 11.1: ethernet(1200n), 11.2: ethernet(50_000n) },
      { ...onu(), 11.1: ethernet(1300n), 11.2: ethernet(50_010n) },
      { ...onu(900_000n), 11.1: ethernet(1400n), 11.2: ethernet(50_020n) },
      { ...onu(900_001n), 11.1: ethernet(1500n), 11.2: ethernet(50_030n) },
    ];
    for (const [at, rows] of stages.entries()) await pollAt(5 * at, rows);
    expect(used("EPON0/1:1")).toBe(100n + 110n + 1n);
  });
});

describe("a port that an earlier release named otherwise", () => {
  const ufiber = (down, up = 1n) => ({ "2.65.66": vendor("41112.1.5.6.2.1", { 1: "AB", 10: down, 11: up }) });

  it.each([
    [["onu 2.65.66"], "onu 2.65.66"],
    [["AB"], "AB"],
    [[], "AB"],
  ])("with lines on %j is metered only as %s", async (sold, port) => {
    const { pollAt, used, ports } = await metering(sold);
    await pollAt(0, ufiber(100n));
    await pollAt(5, ufiber(350n));
    expect([ports(), used(port)]).toEqual([[port], 250n]);
  });

  it("bills no jump when the upgrade puts its two directions right", async () => {
    const { pollAt, used, site } = await metering(["onu 2.65.66"]);
    const swapped = (minute, down, up) => reading("onu 2.65.66", START_MS + minute * 60_000, up, down);
    ingestPolls(
      site,
      [poll([swapped(-10, 9e9 - 2000, 1e8 - 20), swapped(-5, 9e9 - 1000, 1e8 - 10)], { device: "d1" })],
      START_MS,
    );
    for (const at of [0, 1, 2]) await pollAt(5 * at, ufiber(BigInt(9e9 + 1000 * at), BigInt(1e8 + 10 * at)));
    expect(used("onu 2.65.66")).toBeGreaterThanOrEqual(2010n);
    expect(used("onu 2.65.66")).toBeLessThanOrEqual(3010n);
  });

  it("keeps its own counters if it is now one part of a sum", async () => {
    const { pollAt, used, ports } = await metering(["onu 11.2"]);
    await pollAt(0, { ...onu(), 11.1: ethernet(10n), 11.2: ethernet(100n) });
    await pollAt(5, { ...onu(), 11.1: ethernet(20n), 11.2: ethernet(400n) });
    expect([ports(), used("onu 11.2")]).toEqual([["onu 11.1", "onu 11.2"], 300n]);
  });
});

describe("quarter-hour bins", () => {
  /** An Adtran port at this minute. Quarter-hour `n` carried `bytes(n)`, and the device keeps `kept` of them. */
  function binned(minute, bytes, { kept = 96, invalid } = {}) {
    const ended = Math.floor(minute / 15) + 3;
    const bin = (n) => vendor("664.5.70.15.3.5.1", { 2: bytes(n), 3: 1n, 20: n === invalid ? 2 : 1 });
    const bins = Array.from({ length: Math.min(kept, ended) }, (_, at) => [`7.${at + 1}`, bin(ended - 3 - at)]);
    return { 7: { name: "eth", oper: 1, ...vendor("664.5.70.15.3.3.1", { 1: 5n }) }, ...Object.fromEntries(bins) };
  }
  const rising = (n) => BigInt(1000 + n);
  const every = (step, last) => Array.from({ length: last / step + 1 }, (_, at) => 2 + at * step);

  it.each([
    ["polled every 5 minutes", every(5, 60), rising, {}, 4010n],
    ["polled every 20 minutes", every(20, 60), rising, {}, 4010n],
    ["that are all equal", every(5, 60), () => 1000n, {}, 4000n],
    ["of which only the last is kept", every(5, 60), rising, { kept: 1 }, 4010n],
    ["of which one is invalid", every(5, 60), rising, { invalid: 2 }, 3008n],
    ["that the device no longer holds", [2, 62], rising, { kept: 2 }, 2007n],
  ])("%s are each added once", async (_, minutes, bytes, options, total) => {
    const { pollAt, used } = await metering();
    for (const minute of minutes) await pollAt(minute, binned(minute, bytes, options));
    expect(used("eth")).toBe(total);
  });

  it("that ended while the agent was stopped are added when it starts", async () => {
    const { pollAt, used, restartAgent } = await metering();
    await pollAt(14, binned(14, rising));
    restartAgent();
    await pollAt(61, binned(61, rising));
    expect(used("eth")).toBe(4010n);
  });

  it("go on from the totals in a file of the present format", async () => {
    const { pollAt, used, restartAgent, settings } = await metering();
    settings.home.write("data/bins/d1.json", readFileSync("test/formats/bins.json", "utf8"));
    restartAgent();
    await pollAt(17, binned(17, rising));
    const [{ down }] = JSON.parse(readFileSync(settings.home.path("data/bins/d1.json"), "utf8"));
    expect([down, used("eth")]).toEqual(["51001", 0n]);
  });
});
