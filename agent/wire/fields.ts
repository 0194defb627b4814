// Field schemas and framing shared by polls, batches and deliveries.
import { z } from "zod";

/** Bytes that are not in the wire format. The message never quotes them. */
export class Malformed extends Error {}

export const MAX_PORT_LENGTH = 1000;

export const quantity = z.int().min(0);
/** Milliseconds since 1970, within what a Date can hold. */
export const moment = quantity.max(8.64e15);

export function parseJson<Schema extends z.ZodType>(bytes: Buffer, schema: Schema, what: string): z.output<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new Malformed(`${what} is not JSON`);
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new Malformed(`${what} has a missing or wrong ${result.error.issues[0]?.path.join(".") || "shape"}`);
}

/** Prefixes each part with its length. The result is ready for `Buffer.concat`. */
export function frame(parts: Buffer[]): Buffer[] {
  return parts.flatMap((part) => {
    const length = Buffer.allocUnsafe(4);
    length.writeUInt32LE(part.length);
    return [length, part];
  });
}

export function unframe(bytes: Buffer, maxParts: number, what: string): Buffer[] {
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 > bytes.length ? Number.POSITIVE_INFINITY : at + 4 + bytes.readUInt32LE(at);
    if (end > bytes.length) throw new Malformed(`${what} is cut short`);
    if (parts.push(bytes.subarray(at + 4, end)) > maxParts) throw new Malformed(`${what} has over ${maxParts} parts`);
    at = end;
  }
  return parts;
}
