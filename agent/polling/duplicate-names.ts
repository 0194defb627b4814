// Names that several ports of one device have had at the same time. They are saved to disk so that, when the original
// port disappears, its name and its bill do not pass to the duplicate, even after the agent restarts.
import { z } from "zod";
import { deviceFilePath, loadList, saveList } from "./device-file.ts";

export interface DuplicateNames {
  /**
   * The index that had the name before the duplicate appeared. Null if no row may use it; undefined if it is not
   * duplicated.
   */
  holderOf(rank: number, name: string): string | null | undefined;
  mark(rank: number, name: string, holder: string | null): void;
  release(rank: number, name: string): void;
  forgetHolders(): void;
}

export interface DuplicateNamesFile {
  path: string;
  of(table: string): DuplicateNames;
  /** Saves any changes. Returns the names that became duplicates, or lost their holder, since the last save. */
  save(): Promise<string[]>;
}

const saved = z.array(
  z.object({ table: z.string(), rank: z.number(), name: z.string(), holder: z.string().nullable() }),
);

const DAMAGED = {
  cause: "this record of repeated port names is damaged",
  remedy: "Restore the file, or delete it to name the ports afresh",
};

const keyOf = (table: string, rank: number, name: string) => `${table} ${rank} ${name}`;

export function openDuplicateNames(dataDir: string, device: string): DuplicateNamesFile {
  const path = deviceFilePath(dataDir, "twins", device);
  const duplicates = new Map(
    loadList(path, saved, DAMAGED).map((each) => [keyOf(each.table, each.rank, each.name), each]),
  );
  const unreported = new Set<string>();
  let changed = false;
  let writing: Promise<unknown> = Promise.resolve();

  function of(table: string): DuplicateNames {
    const mark = (rank: number, name: string, holder: string | null) => {
      duplicates.set(keyOf(table, rank, name), { table, rank, name, holder });
      unreported.add(name);
      changed = true;
    };
    return {
      mark,
      holderOf: (rank, name) => (duplicates.size > 0 ? duplicates.get(keyOf(table, rank, name))?.holder : undefined),
      release(rank, name) {
        changed = duplicates.delete(keyOf(table, rank, name)) || changed;
      },
      forgetHolders() {
        for (const each of duplicates.values())
          if (each.table === table && each.holder) mark(each.rank, each.name, null);
      },
    };
  }

  async function write(): Promise<string[]> {
    if (!changed) return [];
    const names = [...unreported];
    changed = false;
    try {
      await saveList(path, [...duplicates.values()]);
    } catch (error) {
      changed = true;
      throw error;
    }
    for (const name of names) unreported.delete(name);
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
