// A batch is packed polls, compressed once: the same bytes are a spool file and a part of a delivery.
import { promisify } from "node:util";
import { constants, gunzipSync, gzip } from "node:zlib";
import { frame, Malformed, unframe } from "./fields.ts";

/** What one batch, and all the batches of one delivery together, may expand to. */
export const MAX_EXPANDED_BYTES = 16_000_000;

const MAX_POLLS = 20_000;
const MAGIC = Buffer.from("LMB\x01");
/** The magic, whose last byte is the format's version; the length of the rest; and what the rest expands to. */
const HEADER_BYTES = 12;

export async function sealBatch(packedPolls: Buffer[]): Promise<Buffer> {
  const expanded = Buffer.concat(frame(packedPolls));
  const compressed = await promisify(gzip)(expanded, { level: constants.Z_BEST_SPEED, chunkSize: 256 * 1024 });
  const batch = Buffer.concat([MAGIC, Buffer.alloc(8), compressed]);
  batch.writeUInt32LE(compressed.length, 4);
  batch.writeUInt32LE(expanded.length, 8);
  return batch;
}

/** What a batch says that it expands to. It is held to that, so the figure can be trusted as a bound. */
export function expandedBytes(batch: Buffer): number {
  return batch.length < HEADER_BYTES ? 0 : batch.readUInt32LE(8);
}

/** Finds a torn batch without the cost of expanding it. */
export function checkBatchHeader(batch: Buffer): void {
  if (batch.length < HEADER_BYTES) throw new Malformed("the batch is cut short");
  if (MAGIC.compare(batch, 0, 3, 0, 3) !== 0) throw new Malformed("this is not a batch");
  if (batch[3] !== MAGIC[3]) throw new Malformed(`the batch has format ${batch[3]}, which this release cannot read`);
  if (batch.readUInt32LE(4) !== batch.length - HEADER_BYTES) throw new Malformed("the batch is torn");
  if (expandedBytes(batch) > MAX_EXPANDED_BYTES) throw new Malformed("the batch expands past the limit");
}

/** The packed polls of a batch, whose checksum is verified. */
export function openBatch(batch: Buffer): Buffer[] {
  checkBatchHeader(batch);
  const size = expandedBytes(batch);
  let expanded: Buffer;
  try {
    expanded = gunzipSync(batch.subarray(HEADER_BYTES), { maxOutputLength: size, chunkSize: size + 64 });
  } catch {
    throw new Malformed("the batch is damaged, or expands further than it says");
  }
  if (expanded.length !== size) throw new Malformed("the batch expands less far than it says");
  return unframe(expanded, MAX_POLLS, "the batch");
}
