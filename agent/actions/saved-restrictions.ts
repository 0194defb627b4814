// The agent saves each restriction in its own file, with everything needed to restore the port.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { codeOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";
import type { Log } from "../../common/log.ts";
import { MAX_NOTE_LENGTH, type Outcome, outcome, restrictCommand } from "../protocol.ts";

const snmpValue = z.union([
  z.object({ type: z.enum(["integer", "gauge"]), value: z.int() }),
  z.object({ type: z.enum(["text", "oid"]), value: z.string() }),
]);

/** One changed value. The index is not saved, because the device may renumber its ports when it restarts. */
const change = z.object({ column: z.string(), suffix: z.string(), value: snmpValue, saved: snmpValue });

const savedRestriction = z.object({
  ...restrictCommand.omit({ verb: true }).shape,
  ...outcome.omit({ replaced: true }).shape,
  trouble: z.string().nullable(),
  /** Null for a webhook action, where the receiver must remember the previous values. */
  changes: z.array(change).nullable(),
});

export type Change = z.output<typeof change>;
export type SavedRestriction = z.output<typeof savedRestriction>;

export function hasEnded({ state }: Pick<Outcome, "state">): boolean {
  return state === "restored" || state === "failed" || state === "unknown";
}

export function outcomeOf({ id, state, appliedMs, endedMs, trouble, lost, changes }: SavedRestriction): Outcome {
  const values = changes?.map(
    ({ column, suffix, saved }) => `${column}.{index}${suffix} was ${JSON.stringify(saved.value)}`,
  );
  const note = (text: string | null | undefined) => text?.slice(0, MAX_NOTE_LENGTH) || null;
  return { id, state, appliedMs, endedMs, lost, trouble: note(trouble), replaced: note(values?.join(", ")) };
}

/** Writes atomically. Once this resolves, the record survives a power cut. */
export function saveRestriction(folder: string, record: SavedRestriction): Promise<void> {
  const file = join(folder, `${record.id}.json`);
  return writeAtomically(file, `${JSON.stringify(record, null, 2)}\n`, {
    partial: `${file}.draft`,
    createFolder: true,
  });
}

export function deleteRestriction(folder: string, id: string): Promise<void> {
  return rm(join(folder, `${id}.json`), { force: true });
}

/**
 * Deletes partial files. An unreadable record is logged and kept, since it may still show an operator what to restore.
 */
export async function loadRestrictions(folder: string, log: Log): Promise<SavedRestriction[]> {
  const names = await readdir(folder).catch((error) => (codeOf(error) === "ENOENT" ? [] : Promise.reject(error)));
  const restrictions: SavedRestriction[] = [];
  for (const file of names.map((name) => join(folder, name))) {
    try {
      if (file.endsWith(".draft")) await rm(file);
      else if (file.endsWith(".json"))
        restrictions.push(savedRestriction.parse(JSON.parse(await readFile(file, "utf8"))));
    } catch {
      log.error({ file }, "a restriction's record cannot be read, so its port must be restored by hand");
    }
  }
  return restrictions;
}
