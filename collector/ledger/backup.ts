// Copies of the whole ledger, taken while it is in use, and put back.
import { chmodSync, copyFileSync, existsSync, linkSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import Database from "better-sqlite3";
import { codeOf, Failure, messageOf, reasonOf } from "../../common/failure.ts";
import { moveIntoPlace, syncToDisk } from "../../common/files.ts";
import { type Author, audit } from "./audit.ts";
import { LEDGER_FILE, openLedger } from "./ledger.ts";
import { APPLICATION_ID } from "./migrate.ts";
import { checkTimezone } from "./timezone.ts";

const ALL_PAGES = 0x7fff_ffff;

function stamp(nowMs: number): string {
  return new Date(nowMs).toISOString().replace(/[-:]|\.\d+/g, "");
}

/** Checks every page and index of a copy that is ours alone, and leaves it as one file. */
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
    throw new Failure({ place: original, cause, remedy: "Restore the latest sound file that `linemeter backup` made" });
}

/** Gives `work` a folder for drafts, which is removed afterwards with whatever is left in it. */
async function drafting<Result>(parent: string, work: (folder: string) => Promise<Result>): Promise<Result> {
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
  return drafting(dirname(file), async (folder) => {
    const draft = join(folder, LEDGER_FILE);
    // Not `openLedger`: a backup taken before an upgrade must not migrate anything.
    const db = new Database(source, { fileMustExist: true, timeout: 30_000 });
    // In one step, from one moment's ledger. Copying in several would begin again at each delivery.
    await db.backup(draft, { progress: () => ALL_PAGES }).finally(() => db.close());
    verify(draft, source);
    chmodSync(draft, 0o600);
    await syncToDisk(draft);
    await moveIntoPlace(draft, file);
    return { file, bytes: statSync(file).size };
  });
}

/** Closing the last connection also folds the write-ahead log into the file. A damaged ledger is let through. */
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

function keep(file: string, as: string): void {
  try {
    linkSync(file, as);
  } catch {
    copyFileSync(file, as);
  }
}

/**
 * Puts a backup in the ledger's place, and gives the folder that keeps what it replaced. At every moment the
 * ledger is the old one or the new. The caller holds the collector's lock.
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
  return drafting(dataDir, async (folder) => {
    const [draft, live] = [join(folder, LEDGER_FILE), join(dataDir, LEDGER_FILE)];
    copyFileSync(backup, draft);
    chmodSync(draft, existsSync(live) ? statSync(live).mode : 0o600);
    verify(draft, backup);
    adopt(folder, backup, zone, author);
    await syncToDisk(draft);

    let kept: string | null = null;
    if (existsSync(live)) {
      refuseIfOpen(live);
      kept = mkdtempSync(join(dataDir, `replaced-${stamp(author.nowMs)}-`));
      for (const name of [LEDGER_FILE, `${LEDGER_FILE}-wal`]) {
        if (existsSync(join(dataDir, name))) keep(join(dataDir, name), join(kept, name));
      }
      await syncToDisk(kept);
    }
    for (const ending of ["-wal", "-shm"]) rmSync(live + ending, { force: true });
    await moveIntoPlace(draft, live);
    return kept;
  });
}

/** Brings the copy in `folder` up to this release's format, and refuses one of a newer format or another time zone. */
function adopt(folder: string, backup: string, zone: string, author: Author): void {
  try {
    const ledger = openLedger(folder);
    try {
      checkTimezone(ledger, zone);
      ledger.write(() => audit(ledger, author, { action: "ledger.restored", subject: backup }));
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
