import { readdirSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { healthOf } from "../../../collector/server/health/health.ts";
import { receive } from "../../../collector/server/intake/receive.ts";
import { safekeeping } from "../../../collector/site/safekeeping.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { flipBit, meteredSite } from "../../support/damage.ts";
import { memoryLog, report } from "../../support/delivery.ts";
import { CLERK, close, sell } from "../../support/month-end.ts";
import { eventually, freePort, linemeter, serve } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const startMs = CLERK.nowMs - 10 * MINUTE_MS;

function scheduled(backup = { folder: "backups", keep: 2 }) {
  const site = meteredSite({ backup });
  const run = safekeeping(site, memoryLog());
  return {
    site,
    runAfter: (ms) => run(startMs + ms),
    files: () => readdirSync(site.path("backups")).sort(),
    kindsAfter: (ms) =>
      healthOf(site, startMs + ms)
        .concerns.map(({ kind }) => kind)
        .filter((kind) => /backup|damaged|too-short/.test(kind)),
  };
}

test("a backup is taken at once and then on schedule, and only the oldest scheduled ones are deleted", async () => {
  const { site, runAfter, files } = scheduled();
  site.write("backups/ledger-20200101T000000Z.sqlite", "made by hand");
  for (const ms of [0, DAY_MS - 1]) await runAfter(ms);
  expect(files()).toEqual(["ledger-20200101T000000Z.sqlite", "ledger-20250820T155000Z-auto.sqlite"]);
  for (const ms of [DAY_MS, 2 * DAY_MS]) await runAfter(ms);
  expect(files()).toEqual([
    "ledger-20200101T000000Z.sqlite",
    "ledger-20250821T155000Z-auto.sqlite",
    "ledger-20250822T155000Z-auto.sqlite",
  ]);
});

test("a closing is backed up within the hour, once", async () => {
  const { site, runAfter, files } = scheduled({ folder: "backups" });
  sell(site, "a");
  await runAfter(0);
  await close(site, "2025-03");
  for (const ms of [HOUR_MS, 3 * HOUR_MS]) await runAfter(ms);
  expect(files()).toEqual(["ledger-20250820T155000Z-auto.sqlite", "ledger-20250820T165000Z-auto.sqlite"]);
});

test("a backup from a clock that was ahead does not put off the next", async () => {
  const { runAfter, files } = scheduled();
  for (const ms of [900 * DAY_MS, 0]) await runAfter(ms);
  expect(files()).toHaveLength(2);
});

test("status warns until there is a recent backup, and again when it is old", async () => {
  const { site, runAfter, kindsAfter } = scheduled();
  expect(kindsAfter(0)).toEqual(["no-recent-backup"]);
  await runAfter(0);
  expect([kindsAfter(2 * DAY_MS), kindsAfter(2 * DAY_MS + 1)]).toEqual([[], ["no-recent-backup"]]);
  rmSync(site.path("data/backed-up.json"));
  await runAfter(1);
  expect(kindsAfter(1)).toEqual([]);
  expect(scheduled({ warn: false }).kindsAfter(0)).toEqual([]);
});

test("a backup made by hand counts, though it has been moved away", async () => {
  const { site, kindsAfter } = scheduled({});
  await linemeter(site.folder, "backup", "nightly.sqlite");
  rmSync(site.path("nightly.sqlite"));
  expect(kindsAfter(Date.now() - startMs)).toEqual([]);
});

test("status warns of an agent that could not fill in the latest backup", async () => {
  const { site, runAfter, kindsAfter } = scheduled();
  await runAfter(0);
  const kinds = [-1, 1].map((ms) => {
    const delivery = { report: report({ clockMs: startMs }, { keptSinceMs: startMs + ms }), batches: [] };
    receive(site, { name: "east", tokenId: null, address: null, devices: null }, delivery, startMs);
    return kindsAfter(1);
  });
  expect(kinds).toEqual([[], ["spool-too-short"]]);
});

test("a failed backup raises an alarm, and is tried again after an hour", async () => {
  const { site, runAfter, kindsAfter } = scheduled();
  site.write("backups", "in the way of the folder");
  await runAfter(0);
  rmSync(site.path("backups"));
  await runAfter(MINUTE_MS);
  expect(kindsAfter(MINUTE_MS)).toEqual(["backup-failed", "no-recent-backup"]);
  await runAfter(HOUR_MS);
  expect(kindsAfter(HOUR_MS)).toEqual([]);
});

test("a damaged ledger is not backed up, and the good backups stay", async () => {
  const { site, runAfter, files, kindsAfter } = scheduled({ folder: "backups", keep: 1 });
  await runAfter(0);
  flipBit(site, "journal", 100);
  for (const ms of [DAY_MS, 2 * DAY_MS]) await runAfter(ms);
  expect(files()).toEqual(["ledger-20250820T155000Z-auto.sqlite"]);
  expect(kindsAfter(2 * DAY_MS)).toEqual(["ledger-damaged"]);
});

test("without backups, the ledger is still searched for damage each day and at each start", async () => {
  const { site, runAfter, kindsAfter } = scheduled({ warn: false });
  await runAfter(0);
  flipBit(site, "journal", 100);
  await runAfter(HOUR_MS);
  expect(kindsAfter(0)).toEqual([]);
  await runAfter(DAY_MS + 2 * HOUR_MS);
  expect(kindsAfter(0)).toEqual(["ledger-damaged"]);
  flipBit(site, "journal", 100);
  await safekeeping(site, memoryLog())(startMs + DAY_MS + 3 * HOUR_MS);
  expect(kindsAfter(0)).toEqual([]);
});

test("a site made by init takes a backup as soon as it runs, and check says that it shares the disk", async () => {
  const { folder, path, write } = scratch();
  await linemeter(folder, "init", "--timezone", "UTC");
  const settings = readFileSync(path("linemeter.yaml"), "utf8");
  write("linemeter.yaml", settings.replace("127.0.0.1:8470", `127.0.0.1:${await freePort()}`));
  expect(await linemeter(folder, "check")).toContain("on the ledger's disk");
  serve(folder, ["collector"]);
  await eventually(async () => expect(await linemeter(folder, "status")).toMatch(/Latest backup .*-auto\.sqlite/));
});
