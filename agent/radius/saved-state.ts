// What a source keeps beside the spool: how far its files are read, and the figures for `status` and `check`.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { writeAtomically } from "../../common/files.ts";
import { pathFrom } from "../../config/settings.ts";
import { troubleCounts } from "../protocol.ts";

const count = z.int().min(0);

const savedState = z.object({
  lastRecordMs: count.nullable(),
  troubles: troubleCounts,
  /** By inode. */
  files: z.record(z.string(), z.object({ offset: count, line: count, head: z.string() })),
});

export type SavedState = z.output<typeof savedState>;

export function stateFile(settings: { file: string; data_dir: string }, id: string): string {
  // An id may hold any character, and a file name may not.
  const hash = createHash("sha256").update(id).digest("hex").slice(0, 8);
  return join(pathFrom(settings, settings.data_dir), "radius", `${id.replace(/\W/g, "-").slice(0, 60)}-${hash}.json`);
}

/** A missing or damaged file is a fresh start. Detail files are then read again, and repeats count nothing. */
export function loadState(file: string): SavedState {
  try {
    return savedState.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch {
    return { lastRecordMs: null, troubles: {}, files: {} };
  }
}

export function saveState(file: string, state: SavedState): Promise<void> {
  return writeAtomically(file, JSON.stringify(state), { partial: `${file}.part`, createFolder: true });
}
