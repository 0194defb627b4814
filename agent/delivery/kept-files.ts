// The layout of kept batches on disk. Many share a file, since most are far smaller than a disk block. A file is named
// after the number of the batch that came before its first, so that a missing or cut file shows as a gap.
import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../../common/failure.ts";
import { writeAtomically } from "../../common/files.ts";
import { namesIn, readNote } from "./spool-files.ts";

/** The number, the time of the first poll, the count of readings and the batch's length. */
const HEADER_BYTES = 24;

export interface KeptBatch {
  number: number;
  firstMs: number;
  readings: number;
  batch: Buffer;
}

export function keptFile(folder: string, after: number): string {
  return join(folder, `${String(after).padStart(16, "0")}.kept`);
}

/** The numbers after which the folder's files begin, in order. */
export function keptFilesIn(folder: string): number[] {
  return namesIn(folder, ".kept").flatMap((name) => (/^\d{16}\.kept$/.test(name) ? [Number.parseInt(name, 10)] : []));
}

export function packKept(batches: KeptBatch[]): Buffer {
  return Buffer.concat(
    batches.flatMap(({ number, firstMs, readings, batch }) => {
      const header = Buffer.allocUnsafe(HEADER_BYTES);
      header.writeDoubleLE(number, 0);
      header.writeDoubleLE(firstMs, 8);
      header.writeUInt32LE(readings, 16);
      header.writeUInt32LE(batch.length, 20);
      return [header, batch];
    }),
  );
}

/** A file's batches, up to the first that is cut short or whose number is out of order or over `through`. */
export async function readKept(folder: string, after: number, through: number): Promise<KeptBatch[]> {
  const bytes = await readFile(keptFile(folder, after)).catch((error) => {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "EIO") return Buffer.alloc(0);
    throw error;
  });
  const batches: KeptBatch[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const [number, firstMs] = [bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8)];
    const end = at + HEADER_BYTES + bytes.readUInt32LE(at + 20);
    const isInOrder = Number.isSafeInteger(number) && number > (batches.at(-1)?.number ?? after) && number <= through;
    if (end > bytes.length || !isInOrder || !Number.isInteger(firstMs) || firstMs < 0 || firstMs >= 1e15) break;
    batches.push({
      number,
      firstMs,
      readings: bytes.readUInt32LE(at + 16),
      batch: bytes.subarray(at + HEADER_BYTES, end),
    });
    at = end;
  }
  return batches;
}

/** The id by which the collector knows this folder's numbers. If it cannot be saved, it lasts until the agent stops. */
export async function keptId(folder: string): Promise<string> {
  const file = join(folder, "id");
  const stored = readNote(file);
  if (/^[\w-]{36}$/.test(stored)) return stored;
  const id = randomUUID();
  await writeAtomically(file, `${id}\n`, { partial: `${file}.part`, createFolder: true }).catch(() => {});
  return id;
}
