// Overage, the notice at 100% and enforcement rest on bytes that are proved to be the line's own, in the period.
import { expect, test } from "vitest";
import { findLineFacts } from "../../../collector/ledger/inventory.ts";
import { crossingsOnLine } from "../../../collector/notices/crossings.ts";
import { ingestHistory } from "../../../collector/readings/ingest.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { standingOf } from "../../../collector/usage/standing.ts";
import { follow, plantSite } from "../../support/plant.ts";
import { linemeter } from "../../support/processes.ts";
import { putLine, reading } from "../../support/site.ts";

const NOW = Date.parse("2026-06-20T00:00:00Z");

/** Port `p` has used this many GB by each time in 2026. A line on it may use 30. */
function siteWith(gigabytes, lines = { a: {} }) {
  const site = plantSite();
  for (const [id, span] of Object.entries(lines)) putLine(site, id, { port: "p", ...span });
  const readings = Object.entries(gigabytes).map(([time, size]) =>
    reading("p", `2026-${time}Z`, 1 + size * 1e9, 1 + size, { orderedBps: null, maxSpeedBps: 1e10 }),
  );
  ingestHistory(site, "dslam-1", readings, NOW);
  return site;
}

function april(site, line = "a") {
  const isp = site.isps.get("acme");
  const { usedBytes, provedBytes, overage, level } = standingOf(
    site,
    isp,
    periodOf(site, isp, "2026-04"),
    findLineFacts(site.ledger, line),
    NOW,
  ).down;
  return [Number(usedBytes) / 1e9, Number(provedBytes) / 1e9, overage.toNumber(), level];
}

const HANDS = { old: { end: "2026-04-14" }, a: { start: "2026-04-15" } };

test.each([
  [
    "a long step inside the period is proved",
    { "04-01T00:00": 0, "05-01T00:00": 31 },
    undefined,
    [31, 31, 100, "over"],
  ],
  [
    "one across its end is not",
    { "04-01T00:00": 0, "04-30T00:00": 29, "05-03T00:00": 38 },
    undefined,
    [32, 29, 0, "near"],
  ],
  [
    "nor one across its start",
    { "03-30T00:00": 0, "04-02T00:00": 9, "04-20T00:00": 40 },
    undefined,
    [34, 31, 100, "over"],
  ],
  [
    "a step of a few polls across its end is",
    { "04-01T00:00": 0, "04-30T23:55": 30, "05-01T00:05": 32 },
    undefined,
    [31, 31, 100, "over"],
  ],
  [
    "a long step from before the line's first day is not",
    { "04-10T00:00": 0, "04-20T00:00": 100 },
    { a: { start: "2026-04-15" } },
    [50, 0, 0, "near"],
  ],
  [
    "the day on which a port changes hands is not",
    { "04-15T00:00": 0, "04-16T00:00": 40, "04-20T00:00": 45 },
    HANDS,
    [45, 5, 0, "near"],
  ],
  ["nor a long step that begins on that day", { "04-15T06:00": 0, "04-20T06:00": 50 }, HANDS, [50, 0, 0, "near"]],
  [
    "the first day is, after a day with no line",
    { "04-15T00:00": 0, "04-16T00:00": 40 },
    { ...HANDS, old: { end: "2026-04-13" } },
    [40, 40, 1000, "over"],
  ],
])("%s", (_, gigabytes, lines, expected) => {
  expect(april(siteWith(gigabytes, lines))).toEqual(expected);
});

test("a change of speed on one port is no change of line", () => {
  const site = siteWith({ "04-01T00:00": 0, "05-01T00:00": 31 }, { a: { end: "2026-04-14" } });
  putLine(site, "a", { port: "p", start: "2026-04-15", up: "2 Mbps" });
  expect(april(site)).toEqual([31, 31, 100, "over"]);
});

test("a notice at 80% goes by all bytes, and one at 100% by proved bytes", () => {
  const thresholds = (gigabytes) => crossingsOnLine(siteWith(gigabytes), "a", NOW).map(({ threshold }) => threshold);
  expect(thresholds({ "05-31T00:00": 0, "06-19T00:00": 38 })).not.toContain(100);
  expect(thresholds({ "05-31T00:00": 0, "06-19T00:00": 38 })).toContain(80);
  expect(thresholds({ "06-01T00:00": 0, "06-19T00:00": 36 })).toContain(100);
});

test("explain and the record show both figures", async () => {
  const site = siteWith({ "03-30T00:00": 0, "04-02T00:00": 9, "04-20T00:00": 40 });
  const text = await linemeter(site.folder, "explain", "a", "--period", "2026-04");
  expect(text).toMatch(/34,000,000,000 bytes used, 1,000 blocks over\s+31,000,000,000 bytes count toward overage/);
  expect(text).toMatch(/Another 3,000,000,000 bytes may belong to another period or line/);
});

test("entering the port's next line late corrects the last day of the line before", async () => {
  const site = siteWith({ "04-01T00:00": 0, "04-30T00:00": 29, "05-01T00:00": 33 }, { a: { end: "2026-04-30" } });
  await linemeter(site.folder, "close", "--period", "2026-04");
  site.write("next.csv", "line,isp,device,port,down,up,start\nb,acme,dslam-1,p,10 Mbps,1 Mbps,2026-05-01\n");
  await linemeter(site.folder, "import", "lines", "next.csv");
  expect(
    await linemeter(site.folder, "bill", "--period", "2026-05", "--kind", "adjustment", "--format", "csv"),
  ).toMatch(/,a,adjustment,down,.*,-300\.00,/);
});

test("days that format 1 metered keep their overage, and the review gives the command that corrects it", async () => {
  const site = siteWith({ "04-01T00:00": 0, "04-13T00:00": 10, "04-19T00:00": 130, "05-01T00:00": 131 }, HANDS);
  site.ledger.db.exec("UPDATE usage SET format_1 = 1; DELETE FROM long_steps; DELETE FROM meter_checkpoints");
  expect(april(site)).toEqual([81, 81, 5100, "over"]);
  const review = JSON.parse(
    await linemeter(site.folder, "close", "--period", "2026-04", "--dry-run", "--format", "json"),
  );
  await follow(site, { remedy: review.find(({ kind }) => kind === "unproved-overage").detail });
  expect(april(site)).toEqual([81, 1, 0, "near"]);
});
