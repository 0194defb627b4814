// Replaces the ledger with a backup.
import { chmodSync, copyFileSync, existsSync, linkSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { codeOf, Failure } from "../../common/failure.ts";
import { moveIntoPlace, syncToDisk } from "../../common/files.ts";
import { type Author, audit } from "./audit.ts";
import { stamp } from "./backup.ts";
import { inspect, noteSound } from "./damage.ts";
import { withDraft } from "./drafts.ts";
import { type Ledger, openLedger } from "./ledger.ts";
import { LEDGER_FILE } from "./notes.ts";
import { noteRestoreForSeries } from "./series-cursor.ts";
import { checkTimezone } from "./timezone.ts";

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
    throw new Failure({ place: file, cause, remedy: "Let it finish, or stop it, and try again" }, "conflict");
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

async function copyVerified(backup: string, draft: string, stopping?: AbortSignal): Promise<void> {
  const { damage, isLedger } = await inspect({ file: draft, copyOf: backup }, stopping);
  if (damage === null && isLedger) return;
  const cause =
    damage === null
      ? "it is not a linemeter ledger"
      : `it is damaged${isLedger ? "" : ", or not a ledger"} (${damage})`;
  throw new Failure({ place: backup, cause, remedy: "Restore the latest undamaged backup" });
}

interface RestoreOptions {
  /** Writes to the restored ledger, before it takes the old one's place. */
  prepare?(ledger: Ledger): void;
  stopping?: AbortSignal;
}

/**
 * Atomically replaces the ledger with a backup. Returns the folder where the old ledger is kept, if there was one. The
 * caller holds the collector's lock.
 */
export function restoreLedger(
  dataDir: string,
  backup: string,
  zone: string,
  author: Author,
  options: RestoreOptions = {},
) {
  if (!existsSync(backup) || !statSync(backup).isFile()) {
    throw new Failure({ place: backup, cause: "there is no such file", remedy: "Check the path" }, "missing");
  }
  if (statSync(`${backup}-wal`, { throwIfNoEntry: false })?.size) {
    const cause = "part of this ledger is in the -wal file beside it";
    const remedy = "Make one file of it with `linemeter backup`, and restore that";
    throw new Failure({ place: backup, cause, remedy });
  }
  return withDraft(dataDir, async (folder) => {
    const [draft, live] = [join(folder, LEDGER_FILE), join(dataDir, LEDGER_FILE)];
    await copyVerified(backup, draft, options.stopping);
    if (existsSync(live)) chmodSync(draft, statSync(live).mode);
    writeToCopy(folder, backup, (ledger) => {
      checkTimezone(ledger, zone);
      options.prepare?.(ledger);
      audit(ledger, author, { action: "ledger.restored", subject: backup });
      noteRestoreForSeries(ledger, author.nowMs);
    });
    await syncToDisk(draft);
    options.stopping?.throwIfAborted();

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
    noteSound(dataDir, author.nowMs);
    return kept;
  });
}

/** Migrates the copy in `folder` to this release's format, and runs `work` on it. An error names the backup. */
function writeToCopy(folder: string, backup: string, work: (ledger: Ledger) => void): void {
  try {
    const ledger = openLedger(folder);
    try {
      ledger.write(() => work(ledger));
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
