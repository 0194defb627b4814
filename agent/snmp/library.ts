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
  readSequence(tag?: number): number | null;
  readInt(tag?: number): number | null;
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

const { OID } = snmp.ObjectType;
const REQUEST_BYTES = 256;

/** Where a response's list of varbinds starts. The bytes are the datagram's, or under SNMPv3 those of its scoped PDU. */
export interface RawList {
  bytes: Buffer;
  start: number;
}

let onList: ((list: RawList) => void) | undefined;

/** Runs `decode`, in which the library decodes a message. The varbinds of a response go to `take`, and it sees none. */
export function takingVarbinds(take: (list: RawList) => void, decode: () => void): void {
  onList = take;
  try {
    decode();
  } finally {
    onList = undefined;
  }
}

export class Reader extends Ber.Reader {
  private lastType: number | null = null;

  override readSequence(tag?: number): number | null {
    const isList = this.lastType === snmp.PduType.GetResponse;
    this.lastType = super.readSequence(tag);
    if (isList && onList) {
      onList({ bytes: this._buf, start: this._offset });
      this._offset = this._buf.length;
    }
    return this.lastType;
  }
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

const encoded = new Map<string, Uint8Array>();

/** The contents of a column's OID in BER. */
export function columnBytes(oid: string): Uint8Array {
  let bytes = encoded.get(oid);
  if (!bytes) {
    const writer = new Writer();
    writer.writeOID(oid);
    const reader = new Reader(writer._buf);
    reader.readSequence();
    bytes = Uint8Array.from(writer._buf.subarray(reader._offset, writer._offset));
    encoded.set(oid, bytes);
  }
  return bytes;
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
