// The running totals of a device's completed bins. They are saved, so that a restart of the agent loses no bin that the
// device still holds.
import { z } from "zod";
import { deviceFilePath, loadList, saveList } from "./device-file.ts";

const octets = z.string().regex(/^\d+$/);
const total = z.object({
  /** The column and the row. */
  cell: z.string(),
  /** Differs for each total ever begun, so that the meter never takes the difference between two for traffic. */
  id: z.string(),
  down: octets,
  up: octets,
  /** The latest bin that was added, as `DOWN/UP`, and a time by which it was complete. */
  latest: z.string(),
  latestMs: z.number(),
});

export type BinTotal = z.output<typeof total>;

export interface BinTotals {
  path: string;
  get(cell: string): BinTotal | undefined;
  set(total: BinTotal): void;
  /** Does nothing if no total has changed. */
  save(): Promise<void>;
}

export function openBinTotals(dataDir: string, device: string): BinTotals {
  const path = deviceFilePath(dataDir, "bins", device);
  const damaged = {
    cause: "this record of added bins is damaged",
    remedy: "Delete it, which loses the bins since the last poll",
  };
  const totals = new Map(loadList(path, z.array(total), damaged).map((each) => [each.cell, each]));
  let changed = false;
  return {
    path,
    get: (cell) => totals.get(cell),
    set(each) {
      totals.set(each.cell, each);
      changed = true;
    },
    async save() {
      if (changed) await saveList(path, [...totals.values()]);
      changed = false;
    },
  };
}
