import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { backUpLedger } from "../../../collector/ledger/backup.ts";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { restoreLedger } from "../../../collector/ledger/restore.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { meteredBytes, steadyPoll } from "../../support/delivery.ts";
import { testSite } from "../../support/site.ts";

const nowMs = Date.parse("2026-03-10T12:00:00Z");
const meter = (site, ...polls) =>
  ingestPolls(
    site,
    polls.map((index) => steadyPoll(index, { fromMs: nowMs })),
    nowMs,
  );
const restore = async (site, file, zone = site.zone) =>
  restoreLedger(site.path("data"), file, zone, { actor: "pat", nowMs });

function bytesIn(folder) {
  const ledger = openLedger(folder);
  onTestFinished(() => ledger.close());
  return meteredBytes({ ledger }).down;
}

/** A closed site with 5,000 bytes metered, and a backup taken when it had 1,000. */
async function backedUp() {
  const site = testSite();
  meter(site, 0, 1);
  const { file } = await backUpLedger(site.path("data"), site.folder, nowMs);
  meter(site, 5);
  site.ledger.close();
  return { site, file };
}

function alter(file, statement) {
  const db = new Database(file);
  db.exec(statement);
  db.close();
}

test("a backup of an open ledger is one dated file, and restoring it keeps what it replaces", async () => {
  const { site, file } = await backedUp();
  expect(readdirSync(site.folder).sort()).toEqual(["data", "ledger-20260310T120000Z.sqlite", "linemeter.yaml"]);
  const kept = await restore(site, file);
  expect([bytesIn(site.path("data")), bytesIn(kept)]).toEqual([1000n, 5000n]);
});

test("a backup leaves out a write that is under way, and does not wait for it", async () => {
  const site = testSite();
  meter(site, 0, 1);
  site.ledger.db.exec("BEGIN IMMEDIATE");
  meter(site, 9);
  site.write("copy/.keep", "");
  await backUpLedger(site.path("data"), site.path("copy/ledger.sqlite"), nowMs);
  expect(bytesIn(site.path("copy"))).toBe(1000n);
});

test("a backup refuses an existing file, a missing folder and a missing ledger", async () => {
  const { site, file } = await backedUp();
  await expect(backUpLedger(site.path("data"), file, nowMs)).rejects.toThrow("this file exists");
  await expect(backUpLedger(site.path("data"), site.path("no/such/x"), nowMs)).rejects.toThrow("the folder exists");
  await expect(backUpLedger(site.path("typo"), site.path("x"), nowMs)).rejects.toThrow("no ledger yet");
  expect(existsSync(site.path("typo"))).toBe(false);
});

test("a ledger that is itself damaged can be replaced", async () => {
  const { site, file } = await backedUp();
  site.write("data/ledger.sqlite", "garbage ".repeat(1000));
  await restore(site, file);
  expect(bytesIn(site.path("data"))).toBe(1000n);
});

test.each([
  ["cut short", (file) => writeFileSync(file, readFileSync(file).subarray(0, 20_000)), "damaged"],
  ["damaged within", (file) => writeFileSync(file, readFileSync(file).fill(7, 12_288, 30_000)), "damaged"],
  ["empty", (file) => writeFileSync(file, ""), "not a linemeter ledger"],
  ["text", (file) => writeFileSync(file, "line,isp\n".repeat(99)), "not a ledger"],
  ["of a later release", (file) => alter(file, "PRAGMA user_version = 999"), "format 999"],
  ["of another time zone", (file) => alter(file, "UPDATE marks SET value = 'UTC' WHERE name = 'timezone'"), "in UTC"],
])("a backup that is %s is refused, and the ledger is untouched", async (_, corrupt, words) => {
  const { site, file } = await backedUp();
  corrupt(file);
  await expect(restore(site, file)).rejects.toThrow(words);
  expect(readdirSync(site.path("data"))).toEqual(["backed-up.json", "checked.json", "ledger.sqlite"]);
  expect(bytesIn(site.path("data"))).toBe(5000n);
});

test("a ledger that something has open is not replaced", async () => {
  const { site, file } = await backedUp();
  expect(bytesIn(site.path("data"))).toBe(5000n);
  await expect(restore(site, file)).rejects.toThrow("has the ledger open");
});
