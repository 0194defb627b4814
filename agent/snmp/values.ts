// Devices are loose with types, so a value is read by what it holds. Whatever makes no sense is null.
import { isUtf8 } from "node:buffer";
import type { Varbind } from "./client.ts";
import { snmp } from "./library.ts";

const { Counter64, OctetString } = snmp.ObjectType;
const ONES_32 = 2n ** 32n - 1n;
const ONES_64 = 2n ** 64n - 1n;

export function isCounter64(cell: Varbind | undefined): boolean {
  return cell?.type === Counter64;
}

export function unsignedOf(cell: Varbind | undefined): bigint | null {
  const value = cell?.value;
  if (typeof value === "number") return BigInt(value >>> 0);
  if (!isCounter64(cell) || !Buffer.isBuffer(value) || value.length === 0) return null;
  if (value.length <= 6) return BigInt(value.readUIntBE(0, value.length));
  if (value.length === 7) return BigInt(`0x${value.toString("hex")}`);
  return value.length === 8 || (value.length === 9 && value[0] === 0) ? value.readBigUInt64BE(value.length - 8) : null;
}

/** All ones means "no value". Some devices widen the 32-bit form of it into a 64-bit column. */
export function octetsOf(cell: Varbind | undefined): bigint | null {
  const octets = unsignedOf(cell);
  return octets === ONES_32 || octets === ONES_64 ? null : octets;
}

/** Any integer type. A negative INTEGER is an unsigned value that overflowed. */
export function numberOf(cell: Varbind | undefined): number | null {
  if (typeof cell?.value === "number") return cell.value >>> 0;
  const wide = unsignedOf(cell);
  return wide === null ? null : Number(wide);
}

/** Trimmed, on one line, and empty when there is none. */
export function textOf(cell: Varbind | undefined): string {
  const value = cell?.value;
  if (cell?.type !== OctetString || !Buffer.isBuffer(value)) return "";
  const plain = value.toString("latin1");
  if (/^[ -~]*$/.test(plain)) return plain.trim();
  return (isUtf8(value) ? value.toString() : plain).replace(/\p{Cc}/gu, " ").trim();
}
