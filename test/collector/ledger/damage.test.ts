import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { withDraft } from "../../../collector/ledger/drafts.ts";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { readNote } from "../../../collector/ledger/notes.ts";
import { metersOf } from "../../../collector/ledger/ports.ts";
import { emptyJournal, journalReadings } from "../../../collector/ledger/readings.ts";
import { flipBit, meteredSite, meterTurns, zeroPage } from "../../support/damage.ts";
import { meteredBytes } from "../../support/delivery.ts";
import { close, sell } from "../../support/month-end.ts";
import { attempt, eventually, linemeter, serve } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const DAMAGED = /ledger is damaged .*restore the latest backup/is;

async function said(site, ...words) {
  const { code, stdout, stderr } = await attempt(site.folder, words);
  return code === 0 ? "nothing wrong" : stdout + stderr;
}

/** Large enough to be inspected by a process of its own. */
function largeSite() {
  const site = meteredSite();
  site.ledger.db.exec("CREATE TABLE filler (a); INSERT INTO filler VALUES (zeroblob(12000000))");
  return site;
}

test.each([
  ["journal", ({ ledger }) => journalReadings(ledger, 1)],
  ["meters", ({ ledger }) => metersOf(ledger, "dslam-1")],
])("every single flipped bit in %s is found when it is read", (table, read) => {
  const site = meteredSite();
  const bits = 8 * site.ledger.sql(`SELECT length(packed) FROM ${table}`).pluck().get();
  for (let bit = 0; bit < bits; bit++) {
    site.ledger.tryOut(() => {
      flipBit(site, table, bit);
      expect(() => read(site)).toThrow(DAMAGED);
    });
  }
  expect(read(site).size).toBe(1);
});

test("a damaged meter counts nothing, and no period closes until the damage is mended", async () => {
  const site = meteredSite();
  sell(site, "a");
  flipBit(site, "meters", 700);
  expect(() => meterTurns(site, 3)).toThrow(DAMAGED);
  expect(meteredBytes(site).down).toBe(2000n);
  await expect(close(site, "2025-03")).rejects.toThrow(DAMAGED);
  flipBit(site, "meters", 700);
  expect(await said(site, "check")).toBe("nothing wrong");
  expect(await close(site, "2025-03")).toHaveLength(1);
});

test("a damaged reading is not metered again into a bill", async () => {
  const site = meteredSite();
  site.ledger.write(() => emptyJournal(site.ledger, 1, 0));
  flipBit(site, "chunks", 220);
  expect(await said(site, "remeter", "dslam-1", "--from", "2025-03-01", "--reason", "Again")).toMatch(DAMAGED);
  expect(meteredBytes(site).down).toBe(2000n);
  expect(await said(site, "status")).toMatch(DAMAGED);
});

test.each([
  ["check", "chunks_by_port"],
  ["backup copy.sqlite", "chunks_by_port"],
  ["audit", "audit"],
])("once %s has met a zeroed page, status and check say so until a restore", async (command, name) => {
  const site = meteredSite({ collector: { listen: "127.0.0.1:0" } });
  await linemeter(site.folder, "backup", "good.sqlite");
  zeroPage(site, name);
  expect(await said(site, ...command.split(" "))).toMatch(DAMAGED);
  expect(existsSync(site.path("copy.sqlite"))).toBe(false);
  await attempt(site.folder, ["status", "clear"]);
  for (const word of ["status", "check"]) expect(await said(site, word)).toMatch(DAMAGED);
  await linemeter(site.folder, "restore", "good.sqlite");
  for (const word of ["status", "check"]) expect(await said(site, word)).not.toMatch("damaged");
});

test.each(["get", "all", "iterate"])("damage that %s meets is recorded, even if its error is caught", (method) => {
  const site = meteredSite();
  zeroPage(site, "ports");
  const ledger = openLedger(site.path("data"));
  expect(() => [...ledger.sql("SELECT * FROM ports")[method]()]).toThrow(DAMAGED);
  ledger.close();
  expect(readNote(site.path("data"), "damaged")).toBeDefined();
});

test("damage to a closed period's records is found", async () => {
  const site = meteredSite();
  sell(site, "a");
  await close(site, "2025-03");
  site.ledger.db.exec("DROP TRIGGER statement_pages_are_never_changed");
  flipBit(site, "statement_pages", 300);
  expect(await said(site, "check")).toMatch("table statement_pages");
});

test("a backup with a flipped bit is not restored", async () => {
  const [site, other] = [meteredSite(), meteredSite()];
  flipBit(other, "journal", 100);
  other.ledger.close();
  copyFileSync(other.path("data/ledger.sqlite"), site.path("rotten.sqlite"));
  expect(await said(site, "restore", "rotten.sqlite")).toMatch("rotten.sqlite: it is damaged");
  expect(readNote(site.path("data"), "damaged")).toBeUndefined();
});

test("a large ledger is backed up, found damaged and restored in the same way", async () => {
  const site = largeSite();
  await linemeter(site.folder, "backup", "good.sqlite");
  zeroPage(site, "chunks_by_port");
  expect(await said(site, "backup", "bad.sqlite")).toMatch(DAMAGED);
  await linemeter(site.folder, "restore", "good.sqlite");
  expect(await said(site, "status")).not.toMatch("damaged");
});

/** Starts a backup that waits, with its draft made, for a lock that the test holds. */
async function stalledBackup() {
  const site = largeSite();
  site.ledger.db.exec("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT");
  const drafts = () => readdirSync(site.folder).filter((name) => name.startsWith(".draft-"));
  const backup = serve(site.folder, ["backup", "copy.sqlite"]);
  await eventually(() => expect(drafts()).toHaveLength(2));
  return { site, backup, drafts };
}

test.each(["SIGTERM", "SIGINT"])("%s ends a backup, and leaves no draft", async (signal) => {
  const { site, backup, drafts } = await stalledBackup();
  expect(await backup.stop(signal)).toBeNull();
  expect([drafts(), existsSync(site.path("copy.sqlite"))]).toEqual([[], false]);
});

test("the next backup removes the draft of one that was killed", async () => {
  const { site, backup, drafts } = await stalledBackup();
  await backup.stop("SIGKILL");
  site.ledger.close();
  expect(drafts()).toHaveLength(2);
  await linemeter(site.folder, "backup", "copy.sqlite");
  expect(drafts()).toEqual([]);
});

test.runIf(process.platform === "linux")("a killed backup leaves no process that has the ledger open", async () => {
  const { backup } = await stalledBackup();
  const children = () => readFileSync(`/proc/${backup.pid}/task/${backup.pid}/children`, "utf8").trim();
  const commandOf = (pid) => (existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/cmdline`, "utf8") : "");
  await eventually(() => expect(commandOf(children())).toContain("inspector.js"));
  const child = children();
  await backup.stop("SIGKILL");
  await eventually(() => expect(commandOf(child)).toBe(""), 20_000);
});

test("a draft that is in use is left alone, and one from an earlier release is removed", async () => {
  const { folder } = scratch({ ".draft-Ab12Cd/ledger.sqlite": "half", ".draft-of-a-letter": "" });
  await withDraft(folder, (inUse) => withDraft(folder, async () => expect(existsSync(inUse)).toBe(true)));
  expect(readdirSync(folder)).toEqual([".draft-of-a-letter"]);
});
