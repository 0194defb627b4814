// Backs up the ledger while it is in use.
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Failure } from "../../common/failure.ts";
import { moveIntoPlace, syncToDisk } from "../../common/files.ts";
import { checkForDamage, inspect } from "./damage.ts";
import { withDraft } from "./drafts.ts";
import { requireLedger } from "./ledger.ts";
import { LEDGER_FILE, readNote, writeNote } from "./notes.ts";

/** A time as it is written in a file's name, such as 20260401T020000Z. */
export function stamp(nowMs: number): string {
  return new Date(nowMs).toISOString().replace(/[-:]|\.\d+/g, "");
}

/** `target` is a new file, or a folder to put a dated one in. The file appears only when whole and verified. */
export async function backUpLedger(dataDir: string, target: string, nowMs: number, stopping?: AbortSignal) {
  const source = join(dataDir, LEDGER_FILE);
  const inFolder = /[/\\]$/.test(target) || (existsSync(target) && statSync(target).isDirectory());
  const file = inFolder ? join(target, `ledger-${stamp(nowMs)}.sqlite`) : target;
  requireLedger(dataDir);
  if (existsSync(file)) {
    throw new Failure({ place: file, cause: "this file exists", remedy: "Choose a new name, or a folder" }, "conflict");
  }
  return withDraft(dirname(file), async (folder) => {
    const draft = join(folder, LEDGER_FILE);
    const { damage, isLedger } = await inspect({ file: draft, snapshotOf: source }, stopping);
    // Only a check of the ledger itself tells which disk is at fault, or that earlier damage has been mended.
    if (damage !== null || readNote(dataDir, "damaged")) await checkForDamage(dataDir, nowMs, stopping);
    if (damage !== null) {
      const cause = `the ledger is sound, but its copy here was damaged (${damage})`;
      throw new Failure({ place: dirname(file), cause, remedy: "Check this folder's disk" }, "unavailable");
    }
    if (!isLedger)
      throw new Failure({ place: source, cause: "it is not a linemeter ledger", remedy: "Check data_dir" });
    await syncToDisk(draft);
    await moveIntoPlace(draft, file, true);
    writeNote(dataDir, "checked", { timeMs: nowMs, detail: "" });
    writeNote(dataDir, "backed-up", { timeMs: nowMs, detail: resolve(file) });
    return { file, bytes: statSync(file).size };
  });
}
