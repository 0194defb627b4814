import { expect, test } from "vitest";
import { summaryAsOfMs } from "../../../collector/ledger/standings.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { bytesToNextPercent } from "../../../collector/rules/levels.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { standingsOf } from "../../../collector/usage/standing.ts";
import { refreshChanged, refreshLines, refreshSummary } from "../../../collector/usage/summary.ts";
import { deviceSchedule } from "../../../collector/usage/summary-schedule.ts";
import { linemeter } from "../../support/processes.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const [START, NOW] = ["2026-06-01T00:00-04:00", "2026-06-11T00:00-04:00"].map(Date.parse);
const GB = 1_000_000_000n;

/** Ten days into a 30-day period; each line may use 30 GB. */
function tenDaysIn(usage) {
  const site = testSite();
  for (const [id, bytes] of Object.entries(usage)) {
    putLine(site, id);
    const more = { status: "up", downSyncBps: 9e6 };
    ingestPolls(site, [poll([reading(id, START, 1n, 1n, more), reading(id, NOW, 1n + bytes, 1n, more)])], NOW);
  }
  return site;
}

function standings(site, nowMs = NOW) {
  const isp = site.isps.get("acme");
  return Object.fromEntries(
    [...standingsOf(site, isp, periodOf(site, isp, "2026-06"), nowMs)].map((row) => [row.line, row]),
  );
}

test("each level begins at its exact byte", () => {
  const usage = { a: 10n * GB, b: 10n * GB + 1n, c: 24n * GB - 1n, d: 24n * GB, e: 30n * GB, f: 30n * GB + 1n };
  const rows = Object.values(standings(tenDaysIn(usage)));
  expect(rows.map(({ level, down }) => [level, down.percent, down.overage.toFixed(2)])).toEqual([
    ["ok", 33.3, "0.00"],
    ["heading", 33.3, "0.00"],
    ["heading", 79.9, "0.00"],
    ["near", 80, "0.00"],
    ["near", 100, "0.00"],
    ["over", 100, "0.10"],
  ]);
});

test("unmetered time lowers the share metered but not the projected rate", () => {
  const site = tenDaysIn({ a: 10n * GB });
  putLine(site, "never-read");
  const rows = standings(site, NOW + 10 * 86_400_000);
  expect(rows.a).toMatchObject({ meteredPercent: 50, down: { projectedBytes: 20n * GB } });
  expect(rows["never-read"]).toMatchObject({ meteredPercent: 0, down: { projectedBytes: null } });
});

test("the usage summary follows the lines, and shows no state for a port that a line has left", async () => {
  const site = tenDaysIn({ a: 31n * GB, b: GB, gone: GB });
  putLine(site, "b", { end: "2026-06-05" });
  const summary = () =>
    site.ledger.sql("SELECT line, level, state, overage_cents FROM standings ORDER BY line").raw().all();
  await refreshSummary(site, () => NOW);
  site.ledger.sql("DELETE FROM lines WHERE id = 'gone'").run();
  refreshLines(site, ["gone"], NOW);
  expect(summary()).toEqual([
    ["a", "over", "up", 10_000],
    ["b", "ok", null, 0],
  ]);
  const july = Date.parse("2026-07-02T00:00Z");
  await refreshSummary(site, () => july);
  expect(summary()).toEqual([
    ["a", "unmetered", "unknown", 0],
    ["b", "idle", null, 0],
  ]);
  expect(summaryAsOfMs(site.ledger)).toBe(july);
});

test("a pass moves a line's figures whether or not its level changes, and the totals follow", async () => {
  const site = tenDaysIn({ a: GB });
  const summary = async (used, nowMs) => {
    ingestPolls(site, [poll([reading("a", nowMs, 1n + used, 1n, { status: "up", downSyncBps: 9e6 })])], nowMs);
    await refreshSummary(site, () => nowMs);
    const query = "SELECT down_used, percent, as_of_ms, t.level FROM standings, standing_totals t WHERE t.lines = 1";
    return site.ledger.sql(query).raw().all();
  };
  expect(await summary(2n * GB, NOW + 3_600_000)).toEqual([[2e9, 6.6, NOW + 3_600_000, "ok"]]);
  expect(await summary(3n * GB, NOW + 7_200_000)).toEqual([[3e9, 10, NOW + 7_200_000, "ok"]]);
  expect(await summary(27n * GB, NOW + 86_400_000)).toEqual([[27e9, 90, NOW + 86_400_000, "near"]]);
});

test("usage lists the lines at a level, with exact bytes", async () => {
  const site = tenDaysIn({ a: 31n * GB, b: GB });
  const rows = JSON.parse(
    await linemeter(site.folder, "usage", "--period", "2026-06", "--level", "near", "--format", "json"),
  );
  expect(rows).toMatchObject([{ line: "a", down_used_bytes: "31000000000", down_percent: 103.3, overage: "100.00" }]);
  expect(await linemeter(site.folder, "usage", "b", "--period", "2026-06")).toMatch(/b +1 GB +30 GB +3.3%/);
});

test("unmatched lists traffic on days with no line, and lines never seen", async () => {
  const site = tenDaysIn({ sold: GB, left: 10n * GB });
  putLine(site, "left", { end: "2026-06-07" });
  putLine(site, "typo", { device: "dslam-9" });
  expect(await linemeter(site.folder, "unmatched", "--period", "2026-06", "--format", "csv")).toBe(
    "kind,device,port,line,isp,down_bytes,up_bytes\nno-line,dslam-1,left,,,3000000000,0\nnever-seen,dslam-9,typo,typo,acme,,\n",
  );
});

test("a pass over the changes refreshes a line at the next per cent of its limit, or when its port's state changes", async () => {
  const site = tenDaysIn({ a: 23_999_999_998n, b: GB });
  await refreshSummary(site, () => NOW);
  const rows = () => site.ledger.sql("SELECT level, state, down_used FROM standings ORDER BY line").raw().all();
  const passAfter = (minutes, used, status = "up") => {
    const nowMs = NOW + minutes * 60_000;
    const readings = [
      reading("a", nowMs, 1n + used, 1n, { status: "up", downSyncBps: 9e6 }),
      reading("b", nowMs, 1n + GB, 1n, { status, downSyncBps: 9e6 }),
    ];
    ingestPolls(site, [poll(readings)], nowMs);
    return refreshChanged(site, [{ device: "dslam-1", isRead: true }], () => nowMs);
  };
  expect([await passAfter(5, 24n * GB - 1n), await passAfter(10, 24n * GB)]).toEqual([0, 1]);
  expect([await passAfter(15, 24n * GB + 5n, "down"), await passAfter(20, 24n * GB + 6n, "down")]).toEqual([1, 0]);
  expect(rows()).toEqual([
    ["near", "up", 24e9],
    ["ok", "down", 1e9],
  ]);
  expect(await refreshChanged(site, [{ device: "dslam-1", isRead: false }], () => NOW + 3_600_000)).toBe(2);
  expect(rows().map(([level, state]) => `${level} ${state}`)).toEqual(["near unknown", "unmetered unknown"]);
  expect(await passAfter(65, 24n * GB + 7n)).toBe(2);
  expect(rows().map(([, state]) => state)).toEqual(["up", "up"]);
  expect([await passAfter(70, 24n * GB + 8n), await passAfter(24 * 60 + 5, 24n * GB + 9n)]).toEqual([0, 2]);
});

test.each([
  [0n, 1000n, 10n],
  [995n, 1001n, 6n],
  [1000n, 1000n, 1n],
  [2000n, 1000n, 21n],
  [500n, null, 6n],
])("use of %d under a limit of %s is next looked at after %d more bytes", (usedBytes, limitBytes, more) => {
  expect(bytesToNextPercent({ usedBytes, limitBytes })).toBe(more);
});

test("a device is checked after its readings, at most once in the pause, and now and then when it is silent", () => {
  const site = tenDaysIn({ a: GB });
  const dueAt = deviceSchedule(site.ledger);
  const check = (seconds, isRead) => {
    if (isRead) ingestPolls(site, [poll([reading("a", NOW + seconds * 1000, 2n * GB)])], NOW + seconds * 1000);
    return dueAt(10_000, seconds * 1000);
  };
  expect([check(0), check(1, true), check(2, true), check(11), check(60), check(120)]).toEqual([
    { due: [], nextMs: 60_000 },
    { due: [{ device: "dslam-1", isRead: true }], nextMs: 59_000 },
    { due: [], nextMs: 9000 },
    { due: [{ device: "dslam-1", isRead: true }], nextMs: 49_000 },
    { due: [], nextMs: 60_000 },
    { due: [{ device: "dslam-1", isRead: false }], nextMs: 60_000 },
  ]);
});
