// The protocol between agent and collector, and the only agent file that the collector imports. Polls are packed here,
// compressed into batches, and sent in deliveries.

import { z } from "zod";
import { MAX_SPEED_BPS } from "../common/units.ts";
import { MAX_NAME_LENGTH } from "../config/fields.ts";
import { type AccountingPoll, isAccounting, packAccounting, unpackAccounting } from "./wire/accounting.ts";
import { type HealthReading, packExtras, type ReadingExtras, unpackExtras } from "./wire/extras.ts";
import { MAX_PORT_LENGTH, Malformed, moment, parseJson, quantity } from "./wire/fields.ts";
import { PORT_STATUSES, type PortStatus } from "./wire/statuses.ts";

export * from "./wire/accounting.ts";
export * from "./wire/actions.ts";
export * from "./wire/batch.ts";
export * from "./wire/delivery.ts";
export type { HealthFigures } from "./wire/extras.ts";
export { MAX_HEALTH_READINGS } from "./wire/extras.ts";
export * from "./wire/metrics.ts";
export * from "./wire/sources.ts";
export * from "./wire/statuses.ts";
export { type HealthReading, Malformed };

/** One port's raw counters at one moment. A value that the device omitted, or reported as all ones, is null. */
export interface Reading extends ReadingExtras {
  /** The port's stable name, never its index. */
  port: string;
  /** When the reply that held the counters arrived. */
  timeMs: number;
  downOctets: bigint | null;
  upOctets: bigint | null;
  bits: 32 | 64;
  /** The device's uptime at `timeMs`, in hundredths of a second. */
  uptimeTicks: number | null;
  discontinuityTicks: number | null;
  status: PortStatus | null;
  speedBps: number | null;
  downSyncBps: number | null;
  upSyncBps: number | null;
}

/** One poll of one device. A failed poll has no readings, but is still sent as evidence of the failure. */
export interface Poll {
  device: string;
  startedMs: number;
  durationMs: number;
  /** The longest that the agent intends to leave any of these ports unread. A much longer interval is a gap. */
  intervalMs: number;
  outcome: "complete" | "partial" | "failed";
  /** Why the poll was partial or failed. Never contains a secret. */
  error: string | null;
  /** The device's `max_speed` setting, which overrides every other speed in judging what a port could carry. */
  maxSpeedBps: number | null;
  readings: Reading[];
  /** Set if this is a report of line health, which has no readings and says nothing of how the device is being polled. */
  lineHealth?: HealthReading[];
  /** Set if `device` is a RADIUS source, which has records in place of readings. */
  accounting?: AccountingPoll["accounting"];
}

const MAX_POLL_READINGS = 100_000;
const MAX_ERROR_LENGTH = 500;
const MAX_HEAD_BYTES = 8000;
const MAX_TICKS = 2 ** 32 - 1;
const MAX_TIME_MS = 8.64e15;
const MAX_32_BITS = 2n ** 32n - 1n;

const pollHead = z.object({
  device: z.string().min(1).max(MAX_NAME_LENGTH),
  startedMs: moment,
  durationMs: quantity,
  intervalMs: quantity,
  outcome: z.enum(["complete", "partial", "failed"]),
  error: z.string().max(MAX_ERROR_LENGTH).nullable(),
  maxSpeedBps: quantity.max(MAX_SPEED_BPS).nullable(),
  count: quantity.max(MAX_POLL_READINGS),
  extraBytes: quantity.default(0),
});

// A column's byte offset is its constant times the number of readings. Storing by column makes the data compress well.
const [DOWN, UP, TIME, UPTIME, DISCONTINUITY, SPEED, DOWN_SYNC, UP_SYNC] = [0, 8, 16, 24, 32, 40, 48, 56];
const [NAME_LENGTH, FLAGS, STATUS, NAMES] = [64, 66, 67, 68];
const [HAS_DOWN, HAS_UP, NARROW] = [1, 2, 4];

/**
 * Packs a poll as a JSON header, fixed-width columns, the port names and any extras. An out-of-range value becomes null.
 */
export function packPoll({ readings, lineHealth, accounting, ...poll }: Poll): Buffer {
  if (accounting) return packAccounting({ ...poll, accounting });
  const count = readings.length;
  if (count > MAX_POLL_READINGS) throw new Malformed(`a poll has over ${MAX_POLL_READINGS} readings`);
  const extras = packExtras(readings, lineHealth);
  const head = JSON.stringify({
    ...poll,
    startedMs: Math.round(poll.startedMs),
    // The duration can be negative if the clock was set back during the poll.
    durationMs: Math.max(0, Math.round(poll.durationMs)),
    intervalMs: Math.round(poll.intervalMs),
    error: poll.error?.slice(0, MAX_ERROR_LENGTH) ?? null,
    count,
    extraBytes: Buffer.byteLength(extras) || undefined,
  });
  const text = readings.map((reading) => reading.port).join("") + extras;
  const start = 4 + Buffer.byteLength(head);
  const packed = Buffer.alloc(start + count * NAMES + Buffer.byteLength(text));
  packed.writeUInt32LE(start - 4);
  packed.write(head, 4);
  packed.write(text, start + count * NAMES);

  const view = new DataView(packed.buffer, packed.byteOffset + start, count * NAMES);
  let row = 0;
  const putFigure = (column: number, value: number | null, max: number) => {
    const figure = value !== null && value >= 0 && value <= max ? Math.round(value) : -1;
    view.setFloat64(column * count + row * 8, figure, true);
  };
  const putOctets = (column: number, octets: bigint | null, bits: number, flag: number) => {
    if (octets === null || (bits === 32 && octets > MAX_32_BITS)) return 0;
    view.setBigUint64(column * count + row * 8, octets, true);
    return flag;
  };
  for (const reading of readings) {
    const { port, bits, status } = reading;
    if (port === "" || port.length > MAX_PORT_LENGTH) throw new Malformed("a port's name is empty or too long");
    const has = putOctets(DOWN, reading.downOctets, bits, HAS_DOWN) | putOctets(UP, reading.upOctets, bits, HAS_UP);
    putFigure(TIME, reading.timeMs, MAX_TIME_MS);
    putFigure(UPTIME, reading.uptimeTicks, MAX_TICKS);
    putFigure(DISCONTINUITY, reading.discontinuityTicks, MAX_TICKS);
    putFigure(SPEED, reading.speedBps, MAX_SPEED_BPS);
    putFigure(DOWN_SYNC, reading.downSyncBps, MAX_SPEED_BPS);
    putFigure(UP_SYNC, reading.upSyncBps, MAX_SPEED_BPS);
    view.setUint16(NAME_LENGTH * count + row * 2, port.length, true);
    view.setUint8(FLAGS * count + row, has | (bits === 32 ? NARROW : 0));
    view.setUint8(STATUS * count + row, status === null ? 0 : PORT_STATUSES.indexOf(status) + 1);
    row++;
  }
  return packed;
}

/** Throws `Malformed` unless every field is one that `packPoll` could have written. */
export function unpackPoll(packed: Buffer): Poll {
  if (isAccounting(packed)) return unpackAccounting(packed);
  const start = packed.length < 4 ? Number.POSITIVE_INFINITY : 4 + packed.readUInt32LE();
  if (start > Math.min(packed.length, MAX_HEAD_BYTES)) throw new Malformed("a poll's head is cut short or too long");
  const { count, extraBytes, ...poll } = parseJson(packed.subarray(4, start), pollHead, "a poll's head");
  const end = packed.length - extraBytes;
  if (start + count * NAMES > end) throw new Malformed("a poll's columns are cut short");

  const view = new DataView(packed.buffer, packed.byteOffset + start, count * NAMES);
  const names = packed.toString("utf8", start + count * NAMES, end);
  const readings: Reading[] = [];
  let [row, nameAt] = [0, 0];
  const figure = (column: number, max: number) => {
    const value = view.getFloat64(column * count + row * 8, true);
    if (value === -1) return null;
    if (value >= 0 && value <= max && Number.isInteger(value)) return value;
    throw new Malformed("a reading holds a figure out of range");
  };
  const octets = (column: number, flags: number, flag: number) => {
    if (!(flags & flag)) return null;
    const value = view.getBigUint64(column * count + row * 8, true);
    if (flags & NARROW && value > MAX_32_BITS) throw new Malformed("a 32-bit counter holds more than 32 bits");
    return value;
  };
  for (; row < count; row++) {
    const length = view.getUint16(NAME_LENGTH * count + row * 2, true);
    const flags = view.getUint8(FLAGS * count + row);
    const statusCode = view.getUint8(STATUS * count + row);
    const status = statusCode === 0 ? null : PORT_STATUSES[statusCode - 1];
    const timeMs = figure(TIME, MAX_TIME_MS);
    if (length === 0 || length > MAX_PORT_LENGTH) throw new Malformed("a port's name is empty or too long");
    if (timeMs === null || status === undefined) throw new Malformed("a reading has no time, or an unknown status");
    readings.push({
      port: names.slice(nameAt, nameAt + length),
      timeMs,
      downOctets: octets(DOWN, flags, HAS_DOWN),
      upOctets: octets(UP, flags, HAS_UP),
      bits: flags & NARROW ? 32 : 64,
      uptimeTicks: figure(UPTIME, MAX_TICKS),
      discontinuityTicks: figure(DISCONTINUITY, MAX_TICKS),
      status,
      speedBps: figure(SPEED, MAX_SPEED_BPS),
      downSyncBps: figure(DOWN_SYNC, MAX_SPEED_BPS),
      upSyncBps: figure(UP_SYNC, MAX_SPEED_BPS),
    });
    nameAt += length;
  }
  if (nameAt !== names.length) throw new Malformed("a poll's names do not match its readings");
  const lineHealth = extraBytes > 0 && unpackExtras(packed.subarray(end), readings);
  return lineHealth ? { ...poll, readings, lineHealth } : { ...poll, readings };
}
