// Batches that are damaged or were rejected. They are moved out of the queue and kept for an operator to review.
import { rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Log } from "../../common/log.ts";
import { diskUsageOf, namesIn } from "./spool-files.ts";

export type SetAside = ReturnType<typeof openSetAside>;

export function openSetAside(folder: string, limitBytes: number, log: Log) {
  let sizes = new Map<string, number>();
  let bytes = 0;

  /** Rescans the folder, because `linemeter spool` can empty it while the agent runs. */
  function recount(): void {
    sizes = new Map(namesIn(folder).map((name) => [name, sizes.get(name) ?? diskUsageOf(join(folder, name))]));
    bytes = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  }

  async function trim(): Promise<void> {
    for (const [name, size] of sizes) {
      if (bytes <= limitBytes || sizes.size === 1) return;
      sizes.delete(name);
      bytes -= size;
      await Promise.all([name, `${name}.why`].map((file) => rm(join(folder, file), { force: true })));
      log.warn({ batch: name }, "too many batches are set aside, so the oldest was deleted");
    }
  }

  /** `source` is the batch's file, or its bytes when it never reached the disk. */
  async function put(name: string, source: string | Buffer, cause: string): Promise<void> {
    const file = join(folder, name);
    try {
      await (typeof source === "string" ? rename(source, file) : writeFile(file, source));
      const size = diskUsageOf(file);
      bytes += size - (sizes.get(name) ?? 0);
      sizes.set(name, size);
      log.error({ batch: name, cause }, "a batch was set aside; see `linemeter spool list`");
      await trim();
      await writeFile(`${file}.why`, `${cause}\n`);
    } catch (err) {
      log.error({ batch: name, cause, err }, "a batch was skipped, and could not be set aside with its cause");
    }
  }

  recount();
  return { put, recount, count: () => sizes.size };
}
