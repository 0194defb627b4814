// Names that several ports of a device have shown at once. They are kept on disk, so that when the first of two
// twins goes, its name and its bill do not pass to the second, even if the agent has restarted in between.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { codeOf, Failure, messageOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";

export interface Twins {
  /** The row that bore the name before its twin came; null if none may bear it; undefined if it is not in dispute. */
  holderOf(rank: number, name: string): string | null | undefined;
  mark(rank: number, name: string, holder: string | null): void;
  release(rank: number, name: string): void;
  forgetHolders(): void;
}

export interface TwinsFile {
  path: string;
  of(table: string): Twins;
  /** Writes what has changed. Gives the names that have come into dispute, or lost their holder, since last time. */
  save(): Promise<string[]>;
}

const saved = z.array(
  z.object({ table: z.string(), rank: z.number(), name: z.string(), holder: z.string().nullable() }),
);
type Dispute = z.output<typeof saved>[number];

const keyOf = (table: string, rank: number, name: string) => `${table} ${rank} ${name}`;

export function openTwins(dataDir: string, device: string): TwinsFile {
  const path = join(dataDir, "twins", `${fileName(device)}.json`);
  const disputes = new Map(load(path).map((each) => [keyOf(each.table, each.rank, each.name), each]));
  const news = new Set<string>();
  let changed = false;
  let writing: Promise<unknown> = Promise.resolve();

  function of(table: string): Twins {
    const mark = (rank: number, name: string, holder: string | null) => {
      disputes.set(keyOf(table, rank, name), { table, rank, name, holder });
      news.add(name);
      changed = true;
    };
    return {
      mark,
      holderOf: (rank, name) => (disputes.size > 0 ? disputes.get(keyOf(table, rank, name))?.holder : undefined),
      release(rank, name) {
        changed = disputes.delete(keyOf(table, rank, name)) || changed;
      },
      forgetHolders() {
        for (const each of disputes.values()) if (each.table === table && each.holder) mark(each.rank, each.name, null);
      },
    };
  }

  async function write(): Promise<string[]> {
    if (!changed) return [];
    const content = `${JSON.stringify([...disputes.values()], null, 1)}\n`;
    const names = [...news];
    changed = false;
    try {
      await writeAtomically(path, content, { partial: `${path}.new`, createFolder: true });
    } catch (error) {
      changed = true;
      throw error;
    }
    for (const name of names) news.delete(name);
    return names;
  }

  /** Writes run one at a time, because they share one temporary file. */
  function save(): Promise<string[]> {
    const result = writing.then(write);
    writing = result.catch(() => {});
    return result;
  }

  return { path, of, save };
}

function fileName(device: string): string {
  if (/^[a-z\d][a-z\d._-]*$/.test(device)) return device;
  const digest = createHash("sha256").update(device).digest("hex").slice(0, 12);
  return `${device.replace(/[^\w-]/g, "_")}+${digest}`;
}

function load(path: string): Dispute[] {
  try {
    return saved.parse(JSON.parse(readFileSync(path, "utf8")));
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
    const cause = codeOf(error) ? messageOf(error) : "this record of repeated port names is damaged";
    throw new Failure({ place: path, cause, remedy: "Restore the file, or delete it to name the ports afresh" });
  }
}
