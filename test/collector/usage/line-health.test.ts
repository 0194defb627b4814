import { describe, expect, test } from "vitest";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { linesNeverSeen } from "../../../collector/ledger/ports.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { ingestLineHealth } from "../../../collector/readings/line-health.ts";
import { feedSeries } from "../../../collector/readings/series/feed.ts";
import { resendSeries } from "../../../collector/readings/series/lag.ts";
import { applyRetention } from "../../../collector/readings/upkeep.ts";
import { healthHistory } from "../../../collector/usage/line-health/history.ts";
import { troubledLines, worstFirst } from "../../../collector/usage/line-health/worst.ts";
import { createLog } from "../../../common/log.ts";
import { influxd } from "../../support/influxd.ts";
import { missing } from "../../support/processes.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const START = Date.parse("2026-03-10T12:00:00Z");
const MARCH = { first: "2026-03-01", last: "2026-03-31" };
const at = (minute) => START + minute * 60_000;
const ticks = (minute) => 10_000_000 + minute * 6000;

function siteWith(lines, settings) {
  const site = testSite(settings);
  for (const line of lines) putLine(site, line);
  return Object.assign(site, {
    health(minute, port, more) {
      const sent = { port, timeMs: at(minute), status: "up", uptimeTicks: ticks(minute), ...more };
      ingestLineHealth(site.ledger, "dslam-1", [sent], at(minute));
    },
    polled: (minute, port, more) =>
      ingestPolls(site, [poll([reading(port, at(minute), 1n, 1n, { status: "up", ...more })])], at(minute)),
    history: (line, minute) => healthHistory(site, findLine(site.ledger, line), MARCH, at(minute)),
    worst: (minute, wanted = {}) => worstFirst([...troubledLines(site, wanted, at(minute))].flat()),
  });
}

describe("a line's samples", () => {
  test("count retrains through a daily reset, but not those of a restart or a repeated delivery", () => {
    const site = siteWith(["a"]);
    for (const [minute, retrains] of [
      [0, 40],
      [60, 43],
      [60, 43],
      [120, 2],
    ])
      site.health(minute, "a", { retrains });
    site.health(180, "a", { retrains: 1, uptimeTicks: 500 });
    expect(site.history("a", 180).samples.map(({ retrains }) => retrains)).toEqual([0, 3, 2, 0]);
  });

  test("are its own, and only from the days on which it held the port", () => {
    const site = siteWith(["other"]);
    putLine(site, "a", { start: "2026-03-11" });
    for (const minute of [0, 1440])
      for (const port of ["a", "other"]) site.health(minute, port, { downMarginDb: port === "a" ? minute / 100 : 1 });
    expect(site.history("a", 1500).samples).toEqual([{ timeMs: at(1440), downMarginDb: 14.4 }]);
  });

  test("show a drop between polls, but not one that the polls saw", () => {
    const site = siteWith(["a"]);
    for (let minute = 0; minute <= 120; minute += 5) site.polled(minute, "a", minute === 90 ? { status: "down" } : {});
    for (const [minute, changed] of [
      [0, -500],
      [60, 32],
      [120, 93],
    ])
      site.health(minute, "a", { lastChangeTicks: ticks(changed) });
    expect(site.history("a", 120)).toMatchObject({ dropsMs: [at(32)], downSinceMs: null });
  });

  test("are deleted after their retention", async () => {
    const site = siteWith(["a"], { retention: { line_health: "2d" } });
    for (const minute of [0, 2880]) site.health(minute, "a", { receivePowerDbm: -20 });
    await applyRetention(site, at(3000));
    expect(site.history("a", 3000).samples.map(({ timeMs }) => timeMs)).toEqual([at(2880)]);
  });
});

describe("a line is down since", () => {
  test("the poll that saw it, until the device's own time has been read", () => {
    const site = siteWith(["a"]);
    site.polled(0, "a");
    site.polled(5, "a", { status: "down" });
    expect(site.history("a", 6).downSinceMs).toBe(at(5));
    site.health(6, "a", { status: "down", lastChangeTicks: ticks(2) });
    expect(site.history("a", 7).downSinceMs).toBe(at(2));
  });

  test("the device's time on a port without counters, which is still reported as unmetered", () => {
    const site = siteWith(["a"]);
    site.health(60, "a", { status: "down", lastChangeTicks: ticks(2) });
    expect(site.history("a", 61).downSinceMs).toBe(at(2));
    expect(linesNeverSeen(site.ledger, "dslam-1", MARCH.first, MARCH.last)).toHaveLength(1);
  });
});

test("the worst lines are ranked by their problems, and leave the list when they mend", () => {
  const site = siteWith(["sound", "slow", "dim", "failing"]);
  for (const minute of [0, 60]) {
    site.health(minute, "sound", { retrains: minute / 15, downMarginDb: 5.9, upMarginDb: 6, receivePowerDbm: -26.9 });
    site.health(minute, "dim", { receivePowerDbm: -28 });
    site.health(minute, "failing", { retrains: minute / 6, downMarginDb: 9, upMarginDb: 2 });
  }
  site.polled(60, "slow", { downSyncBps: 4e6, upSyncBps: 1e6 });
  expect(site.worst(61)).toMatchObject([
    { line: "failing", problems: ["retrains", "weak-signal"], retrains: 10, marginDb: 2 },
    { line: "slow", problems: ["slow-sync"], downSyncBps: 4e6, downBps: 1e7 },
    { line: "dim", problems: ["weak-signal"] },
  ]);
  expect(site.worst(61, { problem: "weak-signal" }).map(({ line }) => line)).toEqual(["failing", "dim"]);
  expect(site.worst(61, { isp: "rival" })).toEqual([]);
  site.health(1600, "failing", { retrains: 10, downMarginDb: 9, upMarginDb: 8 });
  expect(site.worst(1601).map(({ line }) => line)).toEqual(["dim"]);
});

test.skipIf(missing("influxd"))("a real influxd gets each sample once, and again after a resend", async () => {
  const server = await (await influxd()).start();
  const site = siteWith(["a"], { influx: { url: server.url } });
  const feed = () => feedSeries(site, site.settings.influx, createLog("silent"));
  site.health(0, "a", { downMarginDb: 6, retrains: 1 });
  site.health(60, "a", { downMarginDb: 5.5, retrains: 3 });
  expect([await feed(), await feed()]).toEqual([true, false]);
  expect(await server.query("SELECT down_margin_db, retrains FROM line_health WHERE line = 'a'")).toMatchObject([
    { down_margin_db: 6, retrains: 0 },
    { down_margin_db: 5.5, retrains: 2 },
  ]);
  resendSeries(site.ledger, { actor: "test", nowMs: START });
  expect(await feed()).toBe(true);
});
