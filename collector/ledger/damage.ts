// Checks a ledger or a backup for damage, without holding up a running collector.
import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { constants, setPriority } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { shipped } from "../../common/shipped.ts";
import { type Inspection, inspectHere, type Verdict } from "./inspection.ts";
import { deleteNote, LEDGER_FILE, noteDamage, writeNote } from "./notes.ts";

/** Up to this size, an inspection takes less time than starting a process does. */
const IN_PROCESS_BYTES = 8_000_000;
/** Up to this size, it takes seconds, so it is worth doing before it is due. */
export const QUICKLY_CHECKED_BYTES = 500_000_000;

/** The size of a SQLite file with its write-ahead log. */
export function bytesOf(file: string): number {
  return [file, `${file}-wal`].reduce((sum, each) => sum + (statSync(each, { throwIfNoEntry: false })?.size ?? 0), 0);
}

/** SQLite's own check cannot be paused or interrupted, so a large file is given to a process of low priority. */
export async function inspect(inspection: Inspection, stopping?: AbortSignal): Promise<Verdict> {
  if (bytesOf(inspection.snapshotOf ?? inspection.copyOf ?? inspection.file) <= IN_PROCESS_BYTES)
    return inspectHere(inspection);
  const words = [shipped("dist/collector/ledger/inspector.js"), JSON.stringify(inspection), String(process.pid)];
  const running = promisify(execFile)(process.execPath, words, { signal: stopping });
  try {
    if (running.child.pid) setPriority(running.child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // A sandbox may forbid this, and the work is then done at the usual priority.
  }
  const outcome: Verdict | { error: string } = JSON.parse((await running).stdout);
  if ("error" in outcome) throw new Error(outcome.error);
  return outcome;
}

/** Records that a whole check found nothing, which also ends the report of any earlier damage. */
export function noteSound(dataDir: string, nowMs: number): void {
  deleteNote(dataDir, "damaged");
  writeNote(dataDir, "checked", { timeMs: nowMs, detail: "" });
}

/** Checks every page, index and checksum of the ledger, which may be in use. Throws if it is damaged. */
export async function checkForDamage(dataDir: string, nowMs: number, stopping?: AbortSignal): Promise<void> {
  const { damage } = await inspect({ file: join(dataDir, LEDGER_FILE) }, stopping);
  if (damage !== null) throw noteDamage(dataDir, damage);
  noteSound(dataDir, nowMs);
}
