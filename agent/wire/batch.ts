// A batch is packed polls, compressed once: the same bytes are a spool file and a part of a delivery.
import { promisify } from "node:util";
import { constants, gunzipSync, gzip } from "node:zlib";
import { frame, Malformed, unframe } from "./fields.ts";

/** The maximum uncompressed size of one batch, and of all the batches in one delivery. */
export const MAX_EXPANDED_BYTES = 16_000_000;

const MAX_POLLS = 20_000;
const MAGIC = Buffer.from("LMB\x01");
/** Three 4-byte fields: the magic (ending in the format version), the compressed length and the uncompressed length. */
const HEADER_BYTES = 12;

export async function sealBatch(packedPolls: Buffer[]): Promise<Buffer> {
  const expanded = Buffer.concat(frame(packedPolls));
  const compressed = await promisify(gzip)(expanded, { level: constants.Z_BEST_SPEED, chunkSize: 256 * 1024 });
  const batch = Buffer.concat([MAGIC, Buffer.alloc(8), compressed]);
  batch.writeUInt32LE(compressed.length, 4);
  batch.writeUInt32LE(expanded.length, 8);
  return batch;
}

/** The uncompressed size that a batch declares. `openBatch` enforces it, so it is a reliable upper bound. */
export function expandedBytes(batch: Buffer): number {
  return batch.length < HEADER_BYTES ? 0 : batch.readUInt32LE(8);
}

/** Detects a truncated batch without decompressing it. */
export function checkBatchHeader(batch: Buffer): void {
  if (batch.length < HEADER_BYTES) throw new Malformed("the batch is cut short");
  if (MAGIC.compare(batch, 0, 3, 0, 3) !== 0) throw new Malformed("this is not a batch");
  if (batch[3] !== MAGIC[3]) throw new Malformed(`the batch has format ${batch[3]}, which this release cannot read`);
  if (batch.readUInt32LE(4) !== batch.length - HEADER_BYTES)
    throw new Malformed("the batch's length does not match its header");
  if (expandedBytes(batch) > MAX_EXPANDED_BYTES) throw new Malformed("the batch expands past the limit");
}

/** Decompresses a batch, verifies its checksum and returns its packed polls. */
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
