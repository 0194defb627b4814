// Backs up the ledger while it is in use, and restores it from a backup.
import { chmodSync, copyFileSync, existsSync, linkSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import Database from "better-sqlite3";
import { codeOf, Failure, messageOf, reasonOf } from "../../common/failure.ts";
import { moveIntoPlace, syncToDisk } from "../../common/files.ts";
import { type Author, audit } from "./audit.ts";
import { LEDGER_FILE, openLedger } from "./ledger.ts";
import { APPLICATION_ID } from "./migrate.ts";
import { noteRestoreForSeries } from "./series-cursor.ts";
import { checkTimezone } from "./timezone.ts";

const ALL_PAGES = 0x7fff_ffff;

function stamp(nowMs: number): string {
  return new Date(nowMs).toISOString().replace(/[-:]|\.\d+/g, "");
}

/** Checks every page and index of a private copy, and turns off its write-ahead log so that it is a single file. */
function verify(copy: string, original: string): void {
  let db: Database.Database | undefined;
  let cause: string | undefined;
  try {
    db = new Database(copy, { fileMustExist: true });
    db.pragma("journal_mode = DELETE");
    const verdict = db.pragma("integrity_check(1)", { simple: true });
    if (verdict !== "ok") cause = `it is damaged (${String(verdict).replace(/\s+/g, " ")})`;
    else if (db.pragma("application_id", { simple: true }) !== APPLICATION_ID) cause = "it is not a linemeter ledger";
  } catch (error) {
    if (!/^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? "")) throw error;
    cause = `it is damaged, or not a ledger (${messageOf(error)})`;
  } finally {
    db?.close();
  }
  if (cause)
    throw new Failure({
      place: original,
      cause,
      remedy: "Restore the latest undamaged file that `linemeter backup` made",
    });
}

/** Runs `work` with a temporary folder in `parent`, and then deletes that folder and its contents. */
async function withTempFolder<Result>(parent: string, work: (folder: string) => Promise<Result>): Promise<Result> {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(parent, ".draft-"));
    return await work(folder);
  } catch (error) {
    if (error instanceof Failure) throw error;
    const remedy = "Check that the folder exists, may be written and has room for the whole ledger";
    throw new Failure({ place: parent, cause: reasonOf(error), remedy }, "unavailable");
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** `target` is a new file, or a folder to put a dated one in. The file appears only when whole and verified. */
export async function backUpLedger(dataDir: string, target: string, nowMs: number) {
  const source = join(dataDir, LEDGER_FILE);
  const inFolder = /[/\\]$/.test(target) || (existsSync(target) && statSync(target).isDirectory());
  const file = inFolder ? join(target, `ledger-${stamp(nowMs)}.sqlite`) : target;
  if (!existsSync(source)) {
    throw new Failure({ place: source, cause: "there is no ledger yet", remedy: "Check data_dir" }, "missing");
  }
  if (existsSync(file)) {
    throw new Failure({ place: file, cause: "this file exists", remedy: "Choose a new name, or a folder" }, "conflict");
  }
  return withTempFolder(dirname(file), async (folder) => {
    const draft = join(folder, LEDGER_FILE);
    // Avoid `openLedger`, which would migrate the ledger: a backup taken before an upgrade must keep the old format.
    const db = new Database(source, { fileMustExist: true, timeout: 30_000 });
    // Copy all pages in one step, for a consistent snapshot. A copy in several steps would restart at every delivery.
    await db.backup(draft, { progress: () => ALL_PAGES }).finally(() => db.close());
    verify(draft, source);
    chmodSync(draft, 0o600);
    await syncToDisk(draft);
    await moveIntoPlace(draft, file);
    return { file, bytes: statSync(file).size };
  });
}

/**
 * Throws if another process has the ledger open. Closing also checkpoints the write-ahead log. A damaged ledger passes,
 * so it can be replaced.
 */
function refuseIfOpen(file: string): void {
  const db = new Database(file, { timeout: 1000 });
  try {
    db.pragma("locking_mode = EXCLUSIVE");
    db.exec("BEGIN EXCLUSIVE; COMMIT");
  } catch (error) {
    if (!codeOf(error)?.startsWith("SQLITE_BUSY")) return;
    const cause = "another command or program has the ledger open";
    throw new Failure({ place: file, cause, remedy: "Let it finish, and try again" }, "conflict");
  } finally {
    db.close();
  }
}

function linkOrCopy(file: string, as: string): void {
  try {
    linkSync(file, as);
  } catch {
    copyFileSync(file, as);
  }
}

/**
 * Atomically replaces the ledger with a backup. Returns the folder where the old ledger is kept, if there was one. The
 * caller holds the collector's lock.
 */
export function restoreLedger(dataDir: string, backup: string, zone: string, author: Author) {
  if (!existsSync(backup) || !statSync(backup).isFile()) {
    throw new Failure({ place: backup, cause: "there is no such file", remedy: "Check the path" }, "missing");
  }
  if (statSync(`${backup}-wal`, { throwIfNoEntry: false })?.size) {
    const cause = "part of this ledger is in the -wal file beside it";
    throw new Failure({
      place: backup,
      cause,
      remedy: "Make one file of it with `linemeter backup`, and restore that",
    });
  }
  return withTempFolder(dataDir, async (folder) => {
    const [draft, live] = [join(folder, LEDGER_FILE), join(dataDir, LEDGER_FILE)];
    copyFileSync(backup, draft);
    chmodSync(draft, existsSync(live) ? statSync(live).mode : 0o600);
    verify(draft, backup);
    migrateCopy(folder, backup, zone, author);
    await syncToDisk(draft);

    let kept: string | null = null;
    if (existsSync(live)) {
      refuseIfOpen(live);
      kept = mkdtempSync(join(dataDir, `replaced-${stamp(author.nowMs)}-`));
      for (const name of [LEDGER_FILE, `${LEDGER_FILE}-wal`]) {
        if (existsSync(join(dataDir, name))) linkOrCopy(join(dataDir, name), join(kept, name));
      }
      await syncToDisk(kept);
    }
    for (const ending of ["-wal", "-shm"]) rmSync(live + ending, { force: true });
    await moveIntoPlace(draft, live);
    return kept;
  });
}

/** Migrates the copy in `folder` to this release's format. Rejects a copy with a newer format or another time zone. */
function migrateCopy(folder: string, backup: string, zone: string, author: Author): void {
  try {
    const ledger = openLedger(folder);
    try {
      checkTimezone(ledger, zone);
      ledger.write(() => audit(ledger, author, { action: "ledger.restored", subject: backup }));
      noteRestoreForSeries(ledger, author.nowMs);
    } finally {
      ledger.close();
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Failure(
      error.problems.map((problem) => ({ ...problem, place: backup })),
      error.kind,
    );
  }
}
