import { readdirSync, readFileSync, rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { automaticClosing, billingJobs } from "../../../collector/billing/jobs.ts";
import { listPeriods } from "../../../collector/billing/overview.ts";
import { statementsOf } from "../../../collector/ledger/statements.ts";
import { HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { close, exported, report, sell, sellLongAgo } from "../../support/month-end.ts";
import { eventually } from "../../support/processes.ts";
import { putLine, testSite } from "../../support/site.ts";

/** Three days after March has ended. */
const DUE_MS = Date.parse("2025-04-04T04:00Z");

function automatic(closing = {}, settings = {}) {
  const site = testSite({ closing: { automatic: true, least_metered_percent: 0, ...closing }, ...settings });
  const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const closed = (isp = "acme") => statementsOf(site.ledger, isp).map(({ period }) => period.name);
  const files = () => readdirSync(site.path("exports")).sort();
  return { site, log, closed, files, run: automaticClosing(site, log) };
}

test("a period closes when its grace time is over, older ones are left alone, and periods missed in downtime are caught up", async () => {
  const { site, run, closed } = automatic();
  sell(site, "a");
  await run(DUE_MS - 1);
  expect(closed()).toEqual(["2025-02"]);
  await run(DUE_MS);
  expect(closed()).toEqual(["2025-02", "2025-03"]);
  await run(Date.parse("2025-06-10T00:00Z"));
  expect(closed()).toEqual(["2025-02", "2025-03", "2025-04", "2025-05"]);
});

test("the export is written once, with the kinds chosen and their totals", async () => {
  const { site, run, files } = automatic({ formats: ["csv", "json", "html"], kinds: ["transfer"] });
  sell(site, "a");
  await run(DUE_MS);
  expect(files()).toEqual(["csv", "html", "json", "totals"].map((ending) => `2025-03-acme.${ending}`));
  const read = (ending) => readFileSync(site.path(`exports/2025-03-acme.${ending}`), "utf8");
  expect(read("csv")).toBe(await exported(site, { period: "2025-03", kinds: ["transfer"] }));
  expect(JSON.parse(read("totals"))).toEqual([
    { isp: "acme", period: "2025-03", status: "closed", count: 2, amount: "0.00" },
  ]);
  expect(read("html")).toContain("$70.42");
  for (const file of files()) rmSync(site.path("exports", file));
  await run(DUE_MS + HOUR_MS);
  expect(files()).toEqual([]);
});

test("a period that needs review waits, logs the reason once, and closes when it is resolved", async () => {
  const { site, run, closed, log } = automatic();
  sell(site, "a");
  report(site, "t1", "a", "2025-03-10T00:00Z", null);
  await run(DUE_MS);
  await run(DUE_MS + HOUR_MS);
  expect(closed()).toEqual([]);
  expect(log.warn.mock.calls).toMatchObject([
    [{ period: "2025-03", waitingFor: "Outages not yet restored: 1" }, expect.any(String)],
  ]);
  expect(listPeriods(site, {}, DUE_MS).at(-1).waitingFor).toBe("Outages not yet restored: 1");
  report(site, "t1", "a", "2025-03-10T00:00Z", "2025-03-11T00:00Z");
  await run(DUE_MS + 2 * HOUR_MS);
  expect(closed()).toEqual(["2025-03"]);
});

test("a period that cannot be billed says why, and is retried each hour rather than each minute", async () => {
  const { site, run, closed } = automatic();
  putLine(site, "too-fast", { down: "10 Gbps" });
  await run(DUE_MS);
  expect(listPeriods(site, {}, DUE_MS).at(-1).waitingFor).toContain('"too-fast" has no monthly charge');
  sell(site, "too-fast");
  await run(DUE_MS + MINUTE_MS);
  expect(closed()).toEqual([]);
  await run(DUE_MS + HOUR_MS);
  expect(closed()).toEqual(["2025-03"]);
});

test("only the concerns in wait_for hold a period up", async () => {
  const { site, run, closed } = automatic({ least_metered_percent: 95, wait_for: ["open-outage"] });
  sell(site, "never-read");
  await run(DUE_MS);
  expect(closed()).toEqual(["2025-03"]);
});

test("a held period that a clerk closes is exported too", async () => {
  const { site, run, files } = automatic({ least_metered_percent: 95 });
  sell(site, "never-read");
  await run(DUE_MS);
  await close(site, "2025-03");
  await run(DUE_MS + 1);
  expect(files()).toEqual(["2025-03-acme.csv", "2025-03-acme.totals"]);
});

test("an interrupted export is written after a restart, and its partial files are removed", async () => {
  const { site, run, closed, files, log } = automatic();
  sellLongAgo(site);
  site.write("exports", "in the way of the folder");
  await expect(run(DUE_MS)).rejects.toThrow("exports");
  expect(closed()).toEqual(["2025-03"]);
  rmSync(site.path("exports"));
  site.write("exports/.2025-03-acme.csv.0a1b2c3d.partial", "id,per");
  await automaticClosing(site, log)(DUE_MS + 1);
  expect(files()).toEqual(["2025-03-acme.csv", "2025-03-acme.totals"]);
});

test("an ISP's id cannot place its file outside the export folder", async () => {
  const { site, run, files } = automatic({}, { isps: [{ id: "../é", tariff: "randolph-2020" }] });
  sellLongAgo(site, "../é");
  await run(DUE_MS);
  expect(files()[0]).toBe("2025-03-%2e%2e%2f%c3%a9.csv");
});

test("the collector runs the job only when automatic closing is enabled", async () => {
  const { site, log, closed } = automatic();
  sellLongAgo(site);
  expect(billingJobs(testSite(), log)).toEqual([]);
  const [job] = billingJobs(site, log);
  await job.start();
  await eventually(() => expect(closed()).toHaveLength(1));
  await job.stop();
  expect(log.error).not.toHaveBeenCalled();
});
