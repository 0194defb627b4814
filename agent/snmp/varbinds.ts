// The values of a reply, decoded from its bytes on demand. net-snmp would build a string, an object and a buffer for each
// of them, which takes most of a poll's CPU time, and would drop a whole reply for one value that it cannot decode.
import { snmp } from "./library.ts";
import { unsigned64, type Value } from "./values.ts";

const { Integer, OctetString, Null, OID, Counter, Gauge, TimeTicks, Opaque, Counter64 } = snmp.ObjectType;
const { NoSuchObject, EndOfMibView } = snmp.ObjectType;
const SEQUENCE = 0x30;
const MAX_INTEGER_BYTES = 6;

/** For each varbind: where its OID starts and ends, and where its value's contents start and end. */
const [OID_START, OID_END, VALUE_START, VALUE_END, OFFSETS] = [0, 1, 2, 3, 4];
/** The VALUE_START of a value that does not fill the rest of its varbind. */
const UNSOUND = -1;

/** Whether the type says that there is no such object or instance, or that the MIB has ended. */
export function isException(type: number): boolean {
  return type >= NoSuchObject && type <= EndOfMibView;
}

export class Varbinds {
  readonly length: number;
  readonly #bytes: Buffer;
  readonly #offsets: number[] = [];
  /** The end of the contents whose start `#contents` last returned. */
  #end = 0;

  /** `start` is the offset of the first varbind. The list ends at the first that is cut short or has no OID. */
  constructor(bytes: Buffer, start: number) {
    this.#bytes = bytes;
    for (let at = start; bytes[at] === SEQUENCE; ) {
      const name = this.#contents(at);
      const end = this.#end;
      if (end > bytes.length || bytes[name] !== OID) break;
      const oidStart = this.#contents(name);
      const oidEnd = this.#end;
      if (oidEnd > end) break;
      const valueStart = this.#contents(oidEnd);
      this.#offsets.push(oidStart, oidEnd, this.#end === end ? valueStart : UNSOUND, end);
      at = end;
    }
    this.length = this.#offsets.length / OFFSETS;
  }

  /** Reads the length of the field whose tag is at `at`, and returns where its contents start. */
  #contents(at: number): number {
    const bytes = this.#bytes;
    let start = at + 2;
    let length = bytes[at + 1] ?? 0;
    if (length > 127) {
      const lengthEnd = start + (length & 127);
      // SNMP does not allow BER's indefinite length, which has no further bytes here.
      for (length = lengthEnd > start ? 0 : bytes.length; start < lengthEnd; start++)
        length = length * 256 + (bytes[start] ?? 0);
    }
    this.#end = start + Math.min(length, bytes.length);
    return start;
  }

  #offset(at: number, which: number): number {
    return this.#offsets[at * OFFSETS + which] ?? 0;
  }

  oid(at: number): string {
    return oidIn(this.#bytes, this.#offset(at, OID_START), this.#offset(at, OID_END));
  }

  /** The rest of the OID after `column`, which is in BER. Undefined if the OID does not start with those bytes. */
  indexUnder(at: number, column: Uint8Array): string | undefined {
    const [bytes, start, end] = [this.#bytes, this.#offset(at, OID_START), this.#offset(at, OID_END)];
    if (end - start <= column.length) return undefined;
    for (let each = 0; each < column.length; each++) if (bytes[start + each] !== column[each]) return undefined;
    return arcsIn(bytes, start + column.length, end) || undefined;
  }

  /** A value that does not fill its varbind shows as Opaque. */
  type(at: number): number {
    const [start, end] = [this.#offset(at, VALUE_START), this.#offset(at, VALUE_END)];
    const type = this.#bytes[this.#offset(at, OID_END)] ?? Opaque;
    return start === UNSOUND || (start < end && (type === Null || isException(type))) ? Opaque : type;
  }

  /** Null if there is no value that can be used. The result does not refer to the datagram, which can then be freed. */
  value(at: number): Value | null {
    const [bytes, start, end] = [this.#bytes, this.#offset(at, VALUE_START), this.#offset(at, VALUE_END)];
    const type = this.type(at);
    if (type === Counter64) return unsigned64(bytes, start, end);
    if (type === OctetString) return bytes.toString("latin1", start, end);
    if (type === OID) return start < end ? oidIn(bytes, start, end) : null;
    if (start === end || end - start > MAX_INTEGER_BYTES) return null;
    if (type === Integer) return bytes.readIntBE(start, end - start);
    if (type !== Counter && type !== Gauge && type !== TimeTicks) return null;
    // Some devices leave out an unsigned value's leading zero, so the first bit is never taken as a sign.
    let value = 0;
    for (let each = start; each < end; each++) value = (value << 8) | (bytes[each] ?? 0);
    return value >>> 0;
  }
}

function arcsIn(bytes: Buffer, start: number, end: number): string {
  let [text, arc] = ["", 0];
  for (let at = start; at < end; at++) {
    const byte = bytes[at] ?? 0;
    arc = (arc << 7) | (byte & 127);
    if (byte > 127) continue;
    text = text === "" ? String(arc >>> 0) : `${text}.${arc >>> 0}`;
    arc = 0;
  }
  return text;
}

/** BER joins an OID's first two arcs into one. */
function oidIn(bytes: Buffer, start: number, end: number): string {
  return arcsIn(bytes, start, end).replace(/^\d+/, (both) => `${Math.floor(Number(both) / 40)}.${Number(both) % 40}`);
}
