// Decodes SNMP values. Devices often use the wrong type, so values are read by content. An unusable value is null.
import { isUtf8 } from "node:buffer";

/** A Counter64 is a bigint, and any other integer a number. Text holds one character for each byte. */
export type Value = bigint | number | string;

export const ONES_32 = 2 ** 32 - 1;
const WIDENED_ONES_32 = BigInt(ONES_32);
const ONES_64 = 2n ** 64n - 1n;

const wide = new DataView(new ArrayBuffer(8));

/** From 1 to 8 bytes, or 9 with a leading zero. */
export function unsigned64(bytes: Buffer, start = 0, end = bytes.length): bigint | null {
  const length = end - start;
  if (length === 0 || length > 9 || (length === 9 && bytes[start] !== 0)) return null;
  for (let back = 1; back <= 8; back++) wide.setUint8(8 - back, back <= length ? (bytes[end - back] ?? 0) : 0);
  return wide.getBigUint64(0);
}

/** How a counter is written in an OCTET STRING: as digits, or as big-endian bytes. */
export type Encoding = "decimal" | "binary";

/**
 * The counter in a string: a bigint if it has 64 bits, and otherwise a number. With no encoding given, digits are
 * decimal, and bytes are binary only if there are `bits` of them. Eight bytes that start with a printable character
 * would be over two exabytes, so they are a word such as "disabled".
 */
export function counterIn(text: string, encoding: Encoding | undefined, bits: 32 | 64): bigint | number | undefined {
  const digits = encoding === "binary" ? undefined : /^\s*(\d{1,20})[\s\0]*$/.exec(text)?.[1];
  if (digits !== undefined) {
    const value = BigInt(digits);
    if (value > ONES_64) return undefined;
    return bits === 32 && value <= WIDENED_ONES_32 ? Number(value) : value;
  }
  const isBinary = encoding
    ? encoding === "binary"
    : text.length === 8
      ? text < " " || /^\xff+$/.test(text)
      : bits === 32 && text.length === 4;
  const value = isBinary ? unsigned64(Buffer.from(text, "latin1")) : null;
  if (value === null) return undefined;
  return text.length === 4 ? Number(value) : value;
}

/** All ones means "no value". Some devices put the 32-bit all-ones value in a 64-bit column. */
export function octetsOf(value: Value | undefined): bigint | null {
  if (typeof value === "bigint") return value === ONES_64 || value === WIDENED_ONES_32 ? null : value;
  return typeof value === "number" && value >>> 0 !== ONES_32 ? BigInt(value >>> 0) : null;
}

/** Any integer type. A negative INTEGER is an unsigned value that overflowed. */
export function numberOf(value: Value | undefined | null): number | null {
  if (typeof value === "number") return value >>> 0;
  return typeof value === "bigint" ? Number(value) : null;
}

/** Trimmed, on one line, and empty when there is none. */
export function textOf(value: Value | undefined): string {
  if (typeof value !== "string") return "";
  if (/^[ -~]*$/.test(value)) return value.trim();
  const bytes = Buffer.from(value, "latin1");
  return (isUtf8(bytes) ? bytes.toString() : value).replace(/\p{Cc}/gu, " ").trim();
}

/** A GPON serial number is four letters and four bytes, which are written in hex. Null if there is none. */
export function serialOf(value: Value | undefined): string | null {
  if (typeof value !== "string" || /^[\0 ]*$/.test(value)) return null;
  const hex = (bytes: string) => Buffer.from(bytes, "latin1").toString("hex").toUpperCase();
  if (value.length === 8 && /^[A-Za-z]{4}/.test(value)) return value.slice(0, 4) + hex(value.slice(4));
  return /^[ -~]+\0*$/.test(value) && value.length > 8 ? textOf(value) : hex(value);
}

/** Whether a BITS value has this bit set. Bit 0 is the highest of the first byte. */
export function hasBit(value: Value | undefined, bit: number): boolean {
  return typeof value === "string" && (value.charCodeAt(bit >> 3) & (128 >> (bit & 7))) !== 0;
}
