// net-snmp, with two methods of its BER reader overridden. The library offers no option for either.
import { createRequire } from "node:module";
import snmp, { type User } from "net-snmp";
import type { Credentials } from "./credentials.ts";

/** The part of asn1-ber's reader that is used here. */
interface BerReader {
  _buf: Buffer;
  _offset: number;
  readonly length: number;
  peek(): number | null;
  readLength(offset: number): number | null;
  readSequence(): number | null;
  readInt(tag?: number): number | null;
  readOID(tag?: number): string | null;
}

const fromLibrary = createRequire(createRequire(import.meta.url).resolve("net-snmp"));
const { Ber }: { Ber: { Reader: new (data: Buffer) => BerReader } } = fromLibrary("asn1-ber");

const { Counter, Gauge, TimeTicks, OID } = snmp.ObjectType;
const MOST_STEMS = 4096;

/** The text of OIDs short of their last arc, by a hash of their bytes. A column's rows share one. */
const stems = new Map<number, { bytes: Uint8Array; text: string }>();

export class Reader extends Ber.Reader {
  /** Some devices leave out an unsigned value's leading zero, which would turn 50,000 into 4,294,951,760. */
  override readInt(tag?: number): number | null {
    const type = this.peek();
    const value = super.readInt(tag);
    const unsigned = type === Counter || type === Gauge || type === TimeTicks;
    return unsigned && value !== null && value < 0 ? value + 256 ** this.length : value;
  }

  /** Spelling out every arc of every OID would be half the cost of a poll. */
  override readOID(tag?: number): string | null {
    const bytes = this._buf;
    const start = this._offset + 2;
    const size = bytes[start - 1] ?? 0;
    const end = start + size;
    if (bytes[start - 2] !== OID || size < 2 || size > 127 || (bytes[end - 1] ?? 128) > 127) return super.readOID(tag);
    let stemEnd = end - 1;
    while (stemEnd > start && (bytes[stemEnd - 1] ?? 0) > 127) stemEnd--;
    if (stemEnd === start) return super.readOID(tag);
    let hash = 0;
    for (let at = start; at < stemEnd; at++) hash = (Math.imul(hash, 131) + (bytes[at] ?? 0)) & 0x3fff_ffff;
    const stem = stems.get(hash);
    if (stem && holds(bytes, start, stemEnd, stem.bytes)) {
      let arc = 0;
      for (let at = stemEnd; at < end; at++) arc = (arc << 7) | ((bytes[at] ?? 0) & 127);
      this._offset = end;
      return stem.text + (arc >>> 0);
    }
    const oid = super.readOID(tag);
    if (oid === null) return null;
    if (stems.size >= MOST_STEMS) stems.clear();
    const text = oid.slice(0, oid.lastIndexOf(".") + 1);
    stems.set(hash, { bytes: Uint8Array.from(bytes.subarray(start, stemEnd)), text });
    return oid;
  }
}

function holds(bytes: Buffer, start: number, end: number, expected: Uint8Array): boolean {
  if (end - start !== expected.length) return false;
  for (let at = start; at < end; at++) if (bytes[at] !== expected[at - start]) return false;
  return true;
}

Ber.Reader = Reader;

export { snmp };

export function userOf({ user = "", auth, privacy }: Credentials): User {
  const { noAuthNoPriv, authNoPriv, authPriv } = snmp.SecurityLevel;
  if (!auth) return { name: user, level: noAuthNoPriv };
  const signed = { name: user, authProtocol: snmp.AuthProtocols[auth.protocol], authKey: auth.password.reveal() };
  if (!privacy) return { ...signed, level: authNoPriv };
  const privProtocol = snmp.PrivProtocols[privacy.protocol];
  return { ...signed, level: authPriv, privProtocol, privKey: privacy.password.reveal() };
}
