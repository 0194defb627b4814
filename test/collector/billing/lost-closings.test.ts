import { rmSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { readSettings } from "../../../cli/settings.ts";
import { automaticClosing } from "../../../collector/billing/jobs.ts";
import { statementsOf } from "../../../collector/ledger/statements.ts";
import { collectorSections } from "../../../collector/site/settings.ts";
import { openSite } from "../../../collector/site/site.ts";
import { adjust, advance, close, sell } from "../../support/month-end.ts";
import { attempt, linemeter } from "../../support/processes.ts";
import { testSite } from "../../support/site.ts";

const NOW_MS = Date.parse("2025-05-02T12:00Z");
const log = { info: vi.fn(), warn: vi.fn() };

/** February is closed, and in the backup. */
async function backedUp(settings = {}) {
  vi.useFakeTimers({ now: NOW_MS, toFake: ["Date"], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const site = testSite({ closing: { wait_for: [] }, ...settings }, { "backups/.keep": "" });
  sell(site, "a");
  await close(site, "2025-02");
  await linemeter(site.folder, "backup", "nightly.sqlite");
  return site;
}

async function restore(site, { diskDied = false } = {}) {
  site.ledger.close();
  if (diskDied) rmSync(site.path("data"), { recursive: true });
  const { code, stderr } = await attempt(site.folder, ["restore", "nightly.sqlite"]);
  expect(code, stderr).toBe(0);
  site.ledger = openSite(readSettings(site.path("linemeter.yaml"), collectorSections)).ledger;
  return stderr;
}

const closeMarch = (site, ...flags) => attempt(site.folder, ["close", "--period", "2025-03", ...flags]);
const status = async (site) => (await attempt(site.folder, ["status"])).stdout;
const closed = (site) => statementsOf(site.ledger, "acme").map(({ period }) => period.name);

test("restore names what was billed, and other figures close only when asked for", async () => {
  const site = await backedUp();
  adjust(site, "m1", "2025-03", "-5");
  const [{ totals }] = await close(site, "2025-03");
  const billed = `2025-03 was closed for "acme" at $${totals.amount} in ${totals.count} records`;
  const said = await restore(site);
  expect(said).toContain(billed);
  expect(said).not.toMatch(/2025-02|perhaps/);
  expect(await status(site)).toContain(billed);
  expect(await closeMarch(site)).toMatchObject({ code: 1, stderr: expect.stringMatching(/It now comes to .*--again/) });
  expect(closed(site)).toEqual(["2025-02"]);
  expect((await closeMarch(site, "--again")).code).toBe(0);
  expect(await status(site)).not.toContain(billed);
});

test("the same total closes by hand, but never automatically", async () => {
  const site = await backedUp();
  await close(site, "2025-03");
  await restore(site);
  await automaticClosing(site, log)(NOW_MS);
  expect(closed(site)).toEqual(["2025-02"]);
  expect(await closeMarch(site)).toMatchObject({ code: 0, stdout: expect.stringContaining("a restore has undone") });
});

test("a second restore does not forget what the first one found", async () => {
  const site = await backedUp();
  await close(site, "2025-03");
  await restore(site);
  expect(await restore(site)).toContain("2025-03 was closed");
});

test("charges that were billed in advance are not billed again by closing their period", async () => {
  const site = await backedUp();
  await advance(site, "2025-03", "acme");
  expect(await restore(site)).toContain("2025-03 was billed in advance");
  expect((await closeMarch(site)).stderr).toContain("run `close --advance` first");
  expect((await closeMarch(site, "--advance")).code).toBe(0);
  expect((await closeMarch(site)).code).toBe(0);
});

test("with the ledger gone, a later backup still tells what was billed", async () => {
  const site = await backedUp({ backup: { folder: "backups" } });
  await close(site, "2025-03");
  await linemeter(site.folder, "backup", "backups/");
  const said = await restore(site, { diskDied: true });
  expect(said).toMatch(/2025-03 was closed for "acme" at \$/);
  expect(said).toContain("perhaps closed since: 2025-04.");
});

test("with the ledger gone, an export file shows that its period was billed", async () => {
  const site = await backedUp();
  await automaticClosing(site, log)(NOW_MS);
  expect(await restore(site, { diskDied: true })).toContain('2025-03 was closed for "acme", and');
  expect((await closeMarch(site)).code).toBe(1);
});

test("with nothing to go by, or only a ledger made since, the ended periods wait for a person", async () => {
  const site = await backedUp();
  await close(site, "2025-03");
  site.ledger.close();
  rmSync(site.path("data"), { recursive: true });
  await linemeter(site.folder, "token", "create", "--role", "agent", "--name", "east");
  expect(await restore(site)).toContain("perhaps closed since: 2025-03, 2025-04.");
  await automaticClosing(site, log)(NOW_MS);
  expect(closed(site)).toEqual(["2025-02"]);
  expect((await closeMarch(site)).code).toBe(0);
});
