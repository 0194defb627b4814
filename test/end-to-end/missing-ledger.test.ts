import { existsSync, readdirSync, rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { automaticClosing } from "../../collector/billing/jobs.ts";
import { createCollector } from "../../collector/service.ts";
import { memoryLog } from "../support/delivery.ts";
import { close, sell } from "../support/month-end.ts";
import { attempt, linemeter } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { testSite } from "../support/site.ts";

const SETTINGS = {
  timezone: "UTC",
  isps: [{ id: "acme", tariff: "randolph-2020" }],
  collector: { listen: "127.0.0.1:0" },
};
const LINES = "line,isp,device,port,down,up,start\nL1,acme,d1,1,10 Mbps,1 Mbps,2019-05-01\n";
const newSite = (more = {}) => scratch({ "linemeter.yaml": { ...SETTINGS, ...more }, "lines.csv": LINES });

test.each([
  "close --period 2026-03",
  "close --period 2026-03 --advance",
  "bill --period 2026-03",
  "statement --period 2026-03",
  "usage",
  "verify",
  "status",
  "lines",
  "audit",
  "token list",
  "backup copy.sqlite",
])("%s names the path where it found no ledger, and creates nothing", async (command) => {
  const { folder, path } = newSite();
  const { code, stdout, stderr } = await attempt(folder, command.split(" "));
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toContain(`${path("data/ledger.sqlite")}: there is no ledger`);
  expect(readdirSync(folder).sort()).toEqual(["linemeter.yaml", "lines.csv"]);
});

test.each(["check", "prices", "import lines lines.csv --dry-run"])(
  "%s works on a new site, and creates nothing",
  async (command) => {
    const { folder, path } = newSite();
    await linemeter(folder, ...command.split(" "));
    expect(existsSync(path("data"))).toBe(false);
  },
);

test.each(["import lines lines.csv", "token create --role agent --name east"])(
  "%s starts a new site with no other step",
  async (command) => {
    const { folder } = newSite();
    expect(await linemeter(folder, "check")).toContain("there is no ledger in");
    await linemeter(folder, ...command.split(" "));
    expect(await linemeter(folder, "check")).not.toContain("there is no ledger in");
  },
);

test("a new site can preview an agreement's minimum, with a warning, but cannot export it", async () => {
  const isps = [{ id: "acme", tariff: "randolph-2020", monthly_minimum: "500", since: "2025-01-01" }];
  const { folder, path } = scratch({ "linemeter.yaml": { timezone: "UTC", isps } });
  const bill = (...flags) => attempt(folder, ["bill", "--period", "2026-03", ...flags]);
  const warning = expect.stringContaining(`${path("data")} does not exist`);
  expect(await bill()).toMatchObject({ code: 0, stdout: expect.stringContaining("$500.00"), stderr: warning });
  expect([(await bill("--closed")).code, (await bill("--output", "bill.csv")).code]).toEqual([1, 1]);
  expect(readdirSync(folder)).toEqual(["linemeter.yaml"]);
});

test("a ledger file of no length counts as missing", async () => {
  const { folder, write } = newSite();
  write("data/ledger.sqlite", "");
  expect((await attempt(folder, ["bill", "--period", "2026-03"])).stderr).toContain("there is no ledger");
});

test("a ledger that a service has just created is not closed, by hand or automatically", async () => {
  const site = testSite({ closing: { automatic: true } });
  const refusal = `${site.path("data/ledger.sqlite")}: this ledger has no lines`;
  for (const flags of [[], ["--advance"]])
    expect((await attempt(site.folder, ["close", "--period", "2026-03", ...flags])).stderr).toContain(refusal);
  await expect(automaticClosing(site, { info: vi.fn() })(Date.now())).rejects.toThrow(refusal);
  expect((await attempt(site.folder, ["bill", "--period", "2026-03"])).stderr).toContain("has no lines");
});

test("a ledger that vanishes under a running collector is not made again by a closing", async () => {
  const site = testSite();
  sell(site, "a");
  rmSync(site.path("data"), { recursive: true });
  await expect(close(site, "2025-03")).rejects.toThrow("there is no ledger");
  expect(existsSync(site.path("data"))).toBe(false);
});

test("a site that has backups does not start afresh, and is told which to restore", async () => {
  const site = testSite({ backup: { folder: "backups" } }, { "backups/.keep": "", "lines.csv": LINES });
  const backup = (await linemeter(site.folder, "backup", site.path("backups"))).trim();
  rmSync(site.path("data"), { recursive: true });
  expect(() => createCollector(site.settings, memoryLog())).toThrow(`linemeter restore ${backup}`);
  for (const words of [["import", "lines", "lines.csv"], ["check"]])
    expect(await attempt(site.folder, words)).toMatchObject({ code: 1, stderr: expect.stringContaining(backup) });
  expect(existsSync(site.path("data"))).toBe(false);
});
