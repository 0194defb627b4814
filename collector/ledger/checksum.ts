// Packed readings and meters begin with their format's number. From format 2 they end with a CRC-32 of all before it,
// because SQLite does not notice a changed bit within a value.
import { crc32 } from "node:zlib";
import { ByteReader, type ByteWriter } from "./bytes.ts";
import type { Ledger } from "./ledger.ts";

const CHECKSUM_BYTES = 4;
/** No single changed bit turns format 2 into this one. */
const FORMAT_WITHOUT_CHECKSUM = 1;

export function withChecksum(out: ByteWriter): Uint8Array {
  out.uint32(crc32(out.finish()));
  return out.finish();
}

export function isIntact(packed: Uint8Array): boolean {
  if (packed[0] === FORMAT_WITHOUT_CHECKSUM) return true;
  // The CRC-32 of any bytes that are followed by their own CRC-32 is this constant.
  return packed.length > CHECKSUM_BYTES && crc32(packed) === 0x2144df1c;
}

/** Returns a reader of the bytes before the checksum. `what` names them if they are damaged. */
export function checkedReader(ledger: Ledger, packed: Uint8Array, what: string): ByteReader {
  if (!isIntact(packed)) throw ledger.damaged(`stored ${what} fail their checksum`);
  return new ByteReader(packed[0] === FORMAT_WITHOUT_CHECKSUM ? packed : packed.subarray(0, -CHECKSUM_BYTES));
}
