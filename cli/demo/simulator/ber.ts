// The subset of BER needed to answer SNMP v1 and v2c. The net-snmp agent is too slow to simulate many devices.

export const TAG = {
  integer: 2,
  text: 4,
  oid: 6,
  sequence: 0x30,
  counter32: 0x41,
  gauge: 0x42,
  ticks: 0x43,
  counter64: 0x46,
  noSuchInstance: 0x81,
  endOfMib: 0x82,
};

/** One encoded field: tag, length and body. */
export type Bytes = number[];

export function field(tag: number, body: Bytes): Bytes {
  const size = body.length;
  return (size < 128 ? [tag, size] : [tag, 0x82, size >> 8, size & 255]).concat(body);
}

export function unsigned(tag: number, value: number | bigint): Bytes {
  const body: Bytes = [];
  const hex = value.toString(16);
  for (let end = 2 - (hex.length % 2); end <= hex.length; end += 2) {
    body.push(Number.parseInt(hex.slice(Math.max(0, end - 2), end), 16));
  }
  return field(tag, (body[0] ?? 0) > 127 ? [0, ...body] : body);
}

export function signed(value: number): Bytes {
  if (value >= 0) return unsigned(TAG.integer, value);
  const body = [24, 16, 8, 0].map((shift) => (value >> shift) & 255);
  while (body[0] === 255 && (body[1] ?? 0) > 127) body.shift();
  return field(TAG.integer, body);
}

export function text(value: string): Bytes {
  return field(TAG.text, [...Buffer.from(value)]);
}

export function arcsOf(oid: string): number[] {
  return oid.split(".").map(Number);
}

export function objectId(arcs: number[]): Bytes {
  const body = [(arcs[0] ?? 0) * 40 + (arcs[1] ?? 0)];
  for (let at = 2; at < arcs.length; at++) {
    const arc = arcs[at] ?? 0;
    for (let shift = 28; shift > 0; shift -= 7) if (arc >>> shift) body.push(128 | ((arc >>> shift) & 127));
    body.push(arc & 127);
  }
  return field(TAG.oid, body);
}

export interface Field {
  tag: number;
  body: Buffer;
}

/** Splits `bytes` into its fields. `at` throws if there is no field at that position. */
export function fieldsOf(bytes: Buffer): { all: Field[]; at(position: number): Field } {
  const all: Field[] = [];
  for (let at = 0; at < bytes.length; ) {
    const first = bytes.readUInt8(at + 1);
    const extra = first > 127 ? first & 127 : 0;
    const start = at + 2 + extra;
    const end = start + (extra ? bytes.readUIntBE(at + 2, extra) : first);
    all.push({ tag: bytes.readUInt8(at), body: bytes.subarray(start, end) });
    at = end;
  }
  const at = (position: number) => {
    const found = all[position];
    if (!found) throw new RangeError("the message lacks a field");
    return found;
  };
  return { all, at };
}

export function readInteger({ body }: Field): number {
  return body.readIntBE(0, body.length);
}

export function readObjectId({ body }: Field): number[] {
  const arcs = [Math.floor(body.readUInt8(0) / 40), body.readUInt8(0) % 40];
  let arc = 0;
  for (const byte of body.subarray(1)) {
    arc = arc * 128 + (byte & 127);
    if (byte > 127) continue;
    arcs.push(arc);
    arc = 0;
  }
  return arcs;
}
