// net-snmp, with a few methods of its BER reader and writer overridden. The library has no options for these changes.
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
  readSequence(tag?: number): number | null;
  readString(tag?: number, asBuffer?: boolean): string | Buffer | null;
  readInt(tag?: number): number | null;
  readOID(tag?: number): string | null;
}

interface BerWriter {
  _buf: Buffer;
  _size: number;
  _offset: number;
  _ensure(bytes: number): void;
  _shift(start: number, length: number, by: number): void;
  writeOID(oid: string, tag?: number): void;
}

interface BerModule {
  Ber: {
    Reader: new (data: Buffer) => BerReader;
    Writer: new (options: { size: number; growthFactor: number }) => BerWriter;
  };
}

const fromLibrary = createRequire(createRequire(import.meta.url).resolve("net-snmp"));
const { Ber }: BerModule = fromLibrary("asn1-ber");

const { Integer, OctetString, Null, OID, IpAddress, Counter, Gauge, TimeTicks, Opaque, Counter64 } = snmp.ObjectType;
const { NoSuchObject, NoSuchInstance, EndOfMibView } = snmp.ObjectType;
const SEQUENCE = 0x30;
const REQUEST_BYTES = 256;
const MAX_CACHED_PREFIXES = 4096;

/**
 * A cache of OID prefixes (all but the last arc) as text, keyed by a hash of their bytes. A column's rows share a
 * prefix.
 */
const prefixes = new Map<number, { bytes: Uint8Array; text: string }>();

/** Whether the library can read a value of this type and length. */
function isReadable(type: number | undefined, length: number): boolean {
  if (type === Counter64 || type === OctetString) return true;
  if (type === Integer || type === Counter || type === Gauge || type === TimeTicks) return length > 0 && length < 7;
  if (type === OID) return length > 0;
  return type === IpAddress && length === 4;
}

const isValueless = (type: number | undefined) =>
  type === Null || type === NoSuchObject || type === NoSuchInstance || type === EndOfMibView;

export class Reader extends Ber.Reader {
  /** Where the contents of the latest sequence start and end. */
  private sequenceStart = -1;
  private sequenceEnd = -1;
  /** Where a value starts that cannot be decoded. */
  private badValue = -1;

  override readSequence(tag?: number): number | null {
    const type = super.readSequence(tag);
    this.sequenceStart = type === SEQUENCE ? this._offset : -1;
    this.sequenceEnd = this._offset + this.length;
    return type;
  }

  /**
   * The library drops a whole reply for one value that it cannot decode, or misreads the values after it. So such a
   * value is shown to it as an empty Opaque, and skipped.
   */
  override peek(): number | null {
    return this._offset === this.badValue ? Opaque : (this._buf[this._offset] ?? null);
  }

  override readString(tag?: number, asBuffer?: boolean): string | Buffer | null {
    if (this._offset !== this.badValue) return super.readString(tag, asBuffer);
    this._offset = this.sequenceEnd;
    this.badValue = -1;
    return Buffer.alloc(0);
  }

  override readOID(tag?: number): string | null {
    const startsVarbind = this._offset === this.sequenceStart;
    const oid = this.readOid(tag);
    if (startsVarbind && oid !== null) this.checkValue();
    return oid;
  }

  /** A value must fill the rest of its varbind. One that runs past the datagram's end is left to the library. */
  private checkValue(): void {
    const [bytes, start, end] = [this._buf, this._offset, this.sequenceEnd];
    if (end > bytes.length || end < start) return;
    let length = bytes[start + 1] ?? 0;
    let body = start + 2;
    if (length > 127) {
      const lengthEnd = body + (length & 127);
      for (length = lengthEnd > body ? 0 : -1; body < lengthEnd; body++) length = length * 256 + (bytes[body] ?? 0);
    }
    const type = bytes[start];
    const isSound = isValueless(type) ? end === start + 2 : body + length === end && isReadable(type, length);
    if (!isSound) this.badValue = start;
  }

  /** Some devices leave out an unsigned value's leading zero, which would turn 50,000 into 4,294,951,760. */
  override readInt(tag?: number): number | null {
    const type = this.peek();
    const value = super.readInt(tag);
    const unsigned = type === Counter || type === Gauge || type === TimeTicks;
    return unsigned && value !== null && value < 0 ? value + 256 ** this.length : value;
  }

  /** Uses the prefix cache. Decoding every arc of every OID would take half of a poll's CPU time. */
  private readOid(tag?: number): string | null {
    const bytes = this._buf;
    const start = this._offset + 2;
    const size = bytes[start - 1] ?? 0;
    const end = start + size;
    if (bytes[start - 2] !== OID || size < 2 || size > 127 || (bytes[end - 1] ?? 128) > 127) return super.readOID(tag);
    let prefixEnd = end - 1;
    while (prefixEnd > start && (bytes[prefixEnd - 1] ?? 0) > 127) prefixEnd--;
    if (prefixEnd === start) return super.readOID(tag);
    let hash = 0;
    for (let at = start; at < prefixEnd; at++) hash = (Math.imul(hash, 131) + (bytes[at] ?? 0)) & 0x3fff_ffff;
    const prefix = prefixes.get(hash);
    if (prefix && bytesEqual(bytes, start, prefixEnd, prefix.bytes)) {
      let arc = 0;
      for (let at = prefixEnd; at < end; at++) arc = (arc << 7) | ((bytes[at] ?? 0) & 127);
      this._offset = end;
      return prefix.text + (arc >>> 0);
    }
    const oid = super.readOID(tag);
    if (oid === null) return null;
    if (prefixes.size >= MAX_CACHED_PREFIXES) prefixes.clear();
    const text = oid.slice(0, oid.lastIndexOf(".") + 1);
    prefixes.set(hash, { bytes: Uint8Array.from(bytes.subarray(start, prefixEnd)), text });
    return oid;
  }
}

function bytesEqual(bytes: Buffer, start: number, end: number, expected: Uint8Array): boolean {
  if (end - start !== expected.length) return false;
  for (let at = start; at < end; at++) if (bytes[at] !== expected[at - start]) return false;
  return true;
}

export class Writer extends Ber.Writer {
  /** Allocates from Node's buffer pool, because a separate buffer for each request is slow to allocate and free. */
  constructor() {
    super({ size: 1, growthFactor: 8 });
    this._buf = Buffer.allocUnsafe(REQUEST_BYTES).fill(0);
    this._size = REQUEST_BYTES;
  }

  override _shift(start: number, length: number, by: number): void {
    this._buf.copyWithin(start + by, start, start + length);
    this._offset += by;
  }

  /** A fast path for OIDs under 1.3, which avoids splitting the OID into arrays. */
  override writeOID(oid: string, tag?: number): void {
    if (tag !== undefined || oid.length > 127 || !/^1\.3(\.\d+)+$/.test(oid)) {
      super.writeOID(oid, tag);
      return;
    }
    // An arc never takes more bytes than it has digits.
    this._ensure(oid.length);
    const bytes = this._buf;
    let end = this._offset + 3;
    for (let at = 4; at < oid.length; at++) {
      let arc = 0;
      for (; at < oid.length && oid[at] !== "."; at++) arc = arc * 10 + oid.charCodeAt(at) - 48;
      for (let shift = 28; shift > 0; shift -= 7) if (arc >>> shift) bytes[end++] = 128 | ((arc >>> shift) & 127);
      bytes[end++] = arc & 127;
    }
    bytes[this._offset] = OID;
    bytes[this._offset + 1] = end - this._offset - 2;
    bytes[this._offset + 2] = 1 * 40 + 3;
    this._offset = end;
  }
}

Ber.Reader = Reader;
Ber.Writer = Writer;

export { snmp };

export function userOf({ user = "", auth, privacy }: Credentials): User {
  const { noAuthNoPriv, authNoPriv, authPriv } = snmp.SecurityLevel;
  if (!auth) return { name: user, level: noAuthNoPriv };
  const signed = { name: user, authProtocol: snmp.AuthProtocols[auth.protocol], authKey: auth.password.reveal() };
  if (!privacy) return { ...signed, level: authNoPriv };
  const privProtocol = snmp.PrivProtocols[privacy.protocol];
  return { ...signed, level: authPriv, privProtocol, privKey: privacy.password.reveal() };
}
