// Encodes the values in the ledger's packed formats: fixed-width numbers, and base-128 varints with the low digits
// first.

/** Below this magnitude, a zigzag-encoded value is still exact as a `number`. */
const SAFE = 2n ** 51n;
const MAX_VARINT_BYTES = 10;

export class ByteWriter {
  #bytes: Uint8Array;
  #view: DataView;
  #length = 0;

  constructor(capacity: number) {
    this.#bytes = Buffer.allocUnsafe(capacity);
    this.#view = viewOf(this.#bytes);
  }

  #reserve(more: number): number {
    const at = this.#length;
    this.#length += more;
    if (this.#length > this.#bytes.length) {
      const larger = Buffer.allocUnsafe(2 * this.#length);
      larger.set(this.#bytes);
      this.#bytes = larger;
      this.#view = viewOf(larger);
    }
    return at;
  }

  byte(value: number): void {
    const at = this.#reserve(1);
    this.#bytes[at] = value;
  }

  float(value: number): void {
    const at = this.#reserve(8);
    this.#view.setFloat64(at, value, true);
  }

  uint32(value: number): void {
    const at = this.#reserve(4);
    this.#view.setUint32(at, value, true);
  }

  uint64(value: bigint): void {
    const at = this.#reserve(8);
    this.#view.setBigUint64(at, value, true);
  }

  text(value: string): void {
    const encoded = Buffer.from(value);
    this.unsigned(encoded.length);
    const at = this.#reserve(encoded.length);
    this.#bytes.set(encoded, at);
  }

  unsigned(value: number): void {
    // Room for the longest value is reserved once, and what is not used is given back.
    let at = this.#reserve(MAX_VARINT_BYTES);
    const bytes = this.#bytes;
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 127) | 128;
    bytes[at++] = rest;
    this.#length = at;
  }

  /** Writes a nullable number (0 for null, otherwise the value plus one) and returns it. */
  optional(value: number | null): number | null {
    this.unsigned(value === null ? 0 : value + 1);
    return value;
  }

  /** Zigzag encoding: the sign goes in the lowest bit, so that small differences of either sign are short. */
  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  signedBig(value: bigint): void {
    if (value < SAFE && value > -SAFE) {
      this.signed(Number(value));
      return;
    }
    let rest = value < 0n ? -2n * value - 1n : 2n * value;
    for (; rest >= 128n; rest >>= 7n) this.byte(Number(rest & 127n) | 128);
    this.byte(Number(rest));
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }
}

/** Reading past the end throws a RangeError. */
export class ByteReader {
  readonly #view: DataView;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#view = viewOf(bytes);
  }

  get done(): boolean {
    return this.#at >= this.#view.byteLength;
  }

  byte(): number {
    return this.#view.getUint8(this.#at++);
  }

  float(): number {
    this.#at += 8;
    return this.#view.getFloat64(this.#at - 8, true);
  }

  uint64(): bigint {
    this.#at += 8;
    return this.#view.getBigUint64(this.#at - 8, true);
  }

  text(): string {
    const length = this.unsigned();
    this.#at += length;
    return Buffer.from(this.#view.buffer, this.#view.byteOffset + this.#at - length, length).toString();
  }

  unsigned(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const digit = this.byte();
      value += (digit & 127) * scale;
      if (digit < 128) return value;
    }
  }

  optional(): number | null {
    const value = this.unsigned();
    return value === 0 ? null : value - 1;
  }

  signed(): number {
    return fromZigzag(this.unsigned());
  }

  signedBig(): bigint {
    const start = this.#at;
    const rough = this.unsigned();
    if (rough <= Number.MAX_SAFE_INTEGER) return BigInt(fromZigzag(rough));
    let value = 0n;
    for (let at = this.#at - 1; at >= start; at--) value = (value << 7n) | BigInt(this.#view.getUint8(at) & 127);
    return value & 1n ? -(value + 1n) / 2n : value / 2n;
  }
}

function fromZigzag(value: number): number {
  return value & 1 ? -(value + 1) / 2 : value / 2;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
