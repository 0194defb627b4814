// A small JSON file in which the agent keeps something about one device across restarts.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { z } from "zod";
import { codeOf, Failure, messageOf, type Problem } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";

export function deviceFilePath(dataDir: string, folder: string, device: string): string {
  if (/^[a-z\d][a-z\d._-]*$/.test(device)) return join(dataDir, folder, `${device}.json`);
  const digest = createHash("sha256").update(device).digest("hex").slice(0, 12);
  return join(dataDir, folder, `${device.replace(/[^\w-]/g, "_")}+${digest}.json`);
}

/** A missing file is an empty list. A damaged one throws `Failure`. */
export function loadList<Item>(path: string, schema: z.ZodType<Item[]>, damaged: Problem): Item[] {
  try {
    return schema.parse(JSON.parse(readFileSync(path, "utf8")));
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    throw new Failure({ place: path, cause: codeOf(error) ? messageOf(error) : damaged.cause, remedy: damaged.remedy });
  }
}

export function saveList(path: string, items: unknown[]): Promise<void> {
  return writeAtomically(path, `${JSON.stringify(items, null, 1)}\n`, { partial: `${path}.new`, createFolder: true });
}
