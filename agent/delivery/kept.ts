// Batches that the collector has acknowledged, kept so that they can be sent again to a ledger restored from a backup.
// Each is numbered, and the ledger stores the number through which it has them all.
import { rmSync, statSync } from "node:fs";
import { appendFile, statfs, writeFile } from "node:fs/promises";
import { syncToDisk } from "../../common/files.ts";
import type { Log } from "../../common/log.ts";
import { type KeptBatch, keptFile, keptFilesIn, keptId, packKept, readKept } from "./kept-files.ts";

const MAX_FILE_BYTES = 1_000_000;
/** Files are deleted whole, so each holds at most this share of the time and of the size that may be kept. */
const FILE_SHARE = 1 / 8;
/**
 * A number is the time of the delivery in microseconds, or else the next one up. So none is used twice, even if the
 * agent is killed between the collector's commit and its own record of it.
 */
const NUMBERS_A_MS = 1000;

const timeOf = (number: number) => Math.floor(number / NUMBERS_A_MS);

export type Kept = Awaited<ReturnType<typeof openKept>>;

/** The caller holds the folder's lock. */
export async function openKept(folder: string, { keep, limit }: { keep: number; limit: number }, log: Log) {
  const id = await keptId(folder);
  const files = keptFilesIn(folder).map((after) => ({ after, bytes: statSync(keptFile(folder, after)).size }));
  const newest = files.at(-1)?.after ?? 0;
  let last = (await readKept(folder, newest, Number.MAX_SAFE_INTEGER)).at(-1)?.number ?? newest;
  let bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  let [issued, unkeptThrough, diskRoomBytes] = [last, 0, Number.POSITIVE_INFINITY];
  /** The file being added to. After a start or a failure there is none, because the newest may end in half a batch. */
  let current: { after: number; bytes: number; firstMs: number } | undefined;
  let isFailing = false;

  async function startFile() {
    await writeFile(keptFile(folder, last), "");
    await syncToDisk(folder).catch(() => {});
    if (files.at(-1)?.after === last) bytes -= files.pop()?.bytes ?? 0;
    const file = { after: last, bytes: 0, firstMs: timeOf(issued) };
    files.push(file);
    return file;
  }

  async function write(packed: Buffer): Promise<void> {
    const isFull = current && current.bytes >= Math.min(MAX_FILE_BYTES, limit * FILE_SHARE);
    if (!current || isFull || timeOf(issued) - current.firstMs > keep * FILE_SHARE) current = await startFile();
    current.bytes += packed.length;
    bytes += packed.length;
    // The flag `s` has the bytes on disk before the queue's copy is deleted.
    await appendFile(keptFile(folder, current.after), packed, { flag: "as" });
  }

  return {
    id,
    /** The number of the latest batch that was acknowledged. */
    last: () => last,
    /** Everything acknowledged after this time is still here. */
    sinceMs: () => timeOf(Math.max(files[0]?.after ?? last, unkeptThrough)),

    /** Returns the first of `count` new numbers. */
    issue(count: number): number {
      const first = Math.max(issued + 1, Date.now() * NUMBERS_A_MS);
      issued = first + count - 1;
      return first;
    },

    /** A failure does not hold up delivery. It leaves a gap, which `after` reports. */
    async add(batches: KeptBatch[]): Promise<void> {
      const through = batches.at(-1)?.number;
      if (through === undefined) return;
      try {
        await write(packKept(batches));
        isFailing = false;
      } catch (err) {
        if (!isFailing) log.warn({ err }, "delivered readings cannot be kept, so a restored collector would lack them");
        [current, isFailing, unkeptThrough] = [undefined, true, through];
      }
      last = through;
    },

    /** The numbers of batches that have just been set aside, which the next request leaves out. */
    passedOver: new Set<number>(),

    /** The next batches after a number. If those that follow it are gone, none, and the gap that they leave. */
    async after(
      number: number,
    ): Promise<{ batches: KeptBatch[]; gap?: { through: number; fromMs: number; toMs: number } }> {
      const at = files.findLastIndex((file) => file.after <= number);
      const [file, through] = [files[at], files[at + 1]?.after ?? last];
      const batches = file ? (await readKept(folder, file.after, through)).filter((it) => it.number > number) : [];
      return batches.length > 0
        ? { batches }
        : { batches, gap: { through, fromMs: timeOf(number), toMs: timeOf(through) } };
    },

    /** Kept batches take at most half of the room that the disk would have without them. */
    async measureDisk(): Promise<void> {
      const { bavail, bsize } = await statfs(folder).catch(() => ({ bavail: Number.POSITIVE_INFINITY, bsize: 1 }));
      diskRoomBytes = (bavail * bsize + bytes) / 2;
    },

    /**
     * Deletes the oldest files to leave room for the queue. Age is counted back from the latest acknowledgement, so
     * that nothing expires while the collector is down.
     */
    async trim(queueBytes: number): Promise<void> {
      const roomBytes = Math.max(0, Math.min(limit - queueBytes, diskRoomBytes));
      for (let oldest = files[0]; oldest; oldest = files[0]) {
        if (bytes <= roomBytes && timeOf(last - (files[1]?.after ?? last)) <= keep) return;
        rmSync(keptFile(folder, oldest.after), { force: true });
        bytes -= oldest.bytes;
        files.shift();
        if (files.length > 0) continue;
        // An empty file carries the latest number over a restart.
        current = undefined;
        current = await startFile();
      }
    },
  };
}
