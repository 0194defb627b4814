// A hold is the agent's record of one restriction: all that it needs to restore the port, in a file of its own.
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

/** It holds no index, since a restart of the device may give the port another. */
const change = z.object({ column: z.string(), suffix: z.string(), value: snmpValue, saved: snmpValue });

const hold = z.object({
  ...restrictCommand.omit({ verb: true }).shape,
  ...outcome.omit({ replaced: true }).shape,
  trouble: z.string().nullable(),
  /** Null for a webhook, whose receiver remembers what it replaced. */
  changes: z.array(change).nullable(),
});

export type Change = z.output<typeof change>;
export type Hold = z.output<typeof hold>;

export function hasEnded({ state }: Pick<Outcome, "state">): boolean {
  return state === "restored" || state === "failed" || state === "unknown";
}

export function outcomeOf({ id, state, appliedMs, endedMs, trouble, changes }: Hold): Outcome {
  const values = changes?.map(
    ({ column, suffix, saved }) => `${column}.{index}${suffix} was ${JSON.stringify(saved.value)}`,
  );
  const note = (text: string | null | undefined) => text?.slice(0, MAX_NOTE_LENGTH) || null;
  return { id, state, appliedMs, endedMs, trouble: note(trouble), replaced: note(values?.join(", ")) };
}

/** Whole or not at all, and safe from a power cut once this resolves. */
export function saveHold(folder: string, record: Hold): Promise<void> {
  const file = join(folder, `${record.id}.json`);
  return writeAtomically(file, `${JSON.stringify(record, null, 2)}\n`, {
    partial: `${file}.draft`,
    createFolder: true,
  });
}

export function deleteHold(folder: string, id: string): Promise<void> {
  return rm(join(folder, `${id}.json`), { force: true });
}

/** A file that cannot be read is left for a person, since it may still show what to restore. */
export async function loadHolds(folder: string, log: Log): Promise<Hold[]> {
  const names = await readdir(folder).catch((error) => (codeOf(error) === "ENOENT" ? [] : Promise.reject(error)));
  const holds: Hold[] = [];
  for (const file of names.map((name) => join(folder, name))) {
    try {
      if (file.endsWith(".draft")) await rm(file);
      else if (file.endsWith(".json")) holds.push(hold.parse(JSON.parse(await readFile(file, "utf8"))));
    } catch {
      log.error({ file }, "a restriction's record cannot be read, so its port must be restored by hand");
    }
  }
  return holds;
}
