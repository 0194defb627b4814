// The packed format of raw readings. Each reading is a flags byte, which says which of the rarely changing fields
// follow, and then its differences from the previous reading. This is a stored format: any change to the layout needs a
// new FORMAT number.
import { PORT_STATUSES, type Reading } from "../../agent/protocol.ts";
import type { KnownSpeeds } from "../metering/step.ts";
import { ByteWriter } from "./bytes.ts";
import { checkedReader, withChecksum } from "./checksum.ts";
import type { Ledger } from "./ledger.ts";

/** A reading as received, with the speeds used to validate it and the bytes that it added to usage. */
export interface RawReading extends Omit<Reading, "port" | "serial">, KnownSpeeds {
  portId: number;
  /** How often the port was being read. Null in format 1. */
  intervalMs: number | null;
  /** `orderedBps` came in an imported file, so it does not follow the port's lines. */
  speedGiven: boolean;
  downAdded: bigint;
  upAdded: bigint;
}

/** Format 1 is the same, except that it never has the flag `EXTRAS`, and has no checksum. */
const FORMAT = 2;

const PORT = 1;
const DOWN_ADDED = 2;
const UP_ADDED = 4;
const SYNC = 8;
const SHAPE = 16;
const SPEEDS = 32;
const DISCONTINUITY = 64;
const EXTRAS = 128;

// The extras byte, which the interval follows.
const SPEED_GIVEN = 1;
const HAS_DOWN_PACKETS = 2;
const HAS_UP_PACKETS = 4;

// The shape byte: which values are present, the counter width, and the status's index plus one (0 for no status).
const HAS_DOWN = 1;
const HAS_UP = 2;
const HAS_UPTIME = 4;
const IS_32_BIT = 8;
const STATUS_SHIFT = 4;

/** The previous reading's values, from which the next reading's differences are taken. */
class Previous {
  portId = 0;
  timeMs = 0;
  down = 0n;
  up = 0n;
  uptimeTicks = 0;
  shape = 0;
  extras = 0;
  intervalMs: number | null = null;
  downPackets = 0;
  upPackets = 0;
  discontinuityTicks: number | null = null;
  speedBps: number | null = null;
  orderedBps: number | null = null;
  maxSpeedBps: number | null = null;
  downSyncBps: number | null = null;
  upSyncBps: number | null = null;
}

function shapeOf({ downOctets, upOctets, uptimeTicks, bits, status }: RawReading): number {
  const present =
    (downOctets === null ? 0 : HAS_DOWN) | (upOctets === null ? 0 : HAS_UP) | (uptimeTicks === null ? 0 : HAS_UPTIME);
  return (
    present |
    (bits === 32 ? IS_32_BIT : 0) |
    (status === null ? 0 : (PORT_STATUSES.indexOf(status) + 1) << STATUS_SHIFT)
  );
}

export class ReadingsWriter {
  count = 0;
  firstMs = Number.POSITIVE_INFINITY;
  lastMs = 0;
  readonly #out = new ByteWriter(1024);
  readonly #last = new Previous();

  constructor() {
    this.#out.byte(FORMAT);
  }

  add(raw: RawReading): void {
    const out = this.#out;
    const last = this.#last;
    const shape = shapeOf(raw);
    const extras =
      (raw.speedGiven ? SPEED_GIVEN : 0) |
      (raw.downPackets === undefined ? 0 : HAS_DOWN_PACKETS) |
      (raw.upPackets === undefined ? 0 : HAS_UP_PACKETS);
    const downRise = (raw.downOctets ?? last.down) - last.down;
    const upRise = (raw.upOctets ?? last.up) - last.up;
    const sameSpeeds =
      raw.speedBps === last.speedBps && raw.orderedBps === last.orderedBps && raw.maxSpeedBps === last.maxSpeedBps;
    const flags =
      (raw.portId === last.portId ? 0 : PORT) |
      (raw.downAdded === downRise ? 0 : DOWN_ADDED) |
      (raw.upAdded === upRise ? 0 : UP_ADDED) |
      (raw.downSyncBps === last.downSyncBps && raw.upSyncBps === last.upSyncBps ? 0 : SYNC) |
      (shape === last.shape ? 0 : SHAPE) |
      (sameSpeeds ? 0 : SPEEDS) |
      (raw.discontinuityTicks === last.discontinuityTicks ? 0 : DISCONTINUITY) |
      (extras === last.extras && raw.intervalMs === last.intervalMs ? 0 : EXTRAS);
    out.byte(flags);
    if (flags & PORT) out.signed(raw.portId - last.portId);
    if (flags & SHAPE) out.byte(shape);
    if (flags & SYNC) {
      last.downSyncBps = out.optional(raw.downSyncBps);
      last.upSyncBps = out.optional(raw.upSyncBps);
    }
    if (flags & SPEEDS) {
      last.speedBps = out.optional(raw.speedBps);
      last.orderedBps = out.optional(raw.orderedBps);
      last.maxSpeedBps = out.optional(raw.maxSpeedBps);
    }
    if (flags & DISCONTINUITY) last.discontinuityTicks = out.optional(raw.discontinuityTicks);
    if (flags & EXTRAS) {
      out.byte(extras);
      last.intervalMs = out.optional(raw.intervalMs);
    }
    if (raw.downPackets !== undefined) out.signed(raw.downPackets - last.downPackets);
    if (raw.upPackets !== undefined) out.signed(raw.upPackets - last.upPackets);
    const passedMs = raw.timeMs - last.timeMs;
    out.signed(passedMs);
    if (raw.uptimeTicks !== null) out.signed(raw.uptimeTicks - last.uptimeTicks - Math.trunc(passedMs / 10));
    if (raw.downOctets !== null) out.signedBig(downRise);
    if (raw.upOctets !== null) out.signedBig(upRise);
    if (flags & DOWN_ADDED) out.signedBig(raw.downAdded);
    if (flags & UP_ADDED) out.signedBig(raw.upAdded);

    last.portId = raw.portId;
    last.shape = shape;
    last.extras = extras;
    last.downPackets = raw.downPackets ?? last.downPackets;
    last.upPackets = raw.upPackets ?? last.upPackets;
    last.timeMs = raw.timeMs;
    last.uptimeTicks = raw.uptimeTicks ?? last.uptimeTicks;
    last.down = raw.downOctets ?? last.down;
    last.up = raw.upOctets ?? last.up;
    this.count++;
    this.firstMs = Math.min(this.firstMs, raw.timeMs);
    this.lastMs = Math.max(this.lastMs, raw.timeMs);
  }

  /** Call it once, after the last reading. */
  finish(): Uint8Array {
    return withChecksum(this.#out);
  }
}

export function unpackReadings(ledger: Ledger, packed: Uint8Array, onReading: (raw: RawReading) => void): void {
  const from = checkedReader(ledger, packed, "readings");
  if (from.byte() > FORMAT) throw new Error("the ledger holds readings in a format that this release does not know");
  const last = new Previous();
  while (!from.done) {
    const flags = from.byte();
    if (flags & PORT) last.portId += from.signed();
    if (flags & SHAPE) last.shape = from.byte();
    if (flags & SYNC) {
      last.downSyncBps = from.optional();
      last.upSyncBps = from.optional();
    }
    if (flags & SPEEDS) {
      last.speedBps = from.optional();
      last.orderedBps = from.optional();
      last.maxSpeedBps = from.optional();
    }
    if (flags & DISCONTINUITY) last.discontinuityTicks = from.optional();
    if (flags & EXTRAS) {
      last.extras = from.byte();
      last.intervalMs = from.optional();
    }
    const { shape, extras } = last;
    if (extras & HAS_DOWN_PACKETS) last.downPackets += from.signed();
    if (extras & HAS_UP_PACKETS) last.upPackets += from.signed();
    const passedMs = from.signed();
    last.timeMs += passedMs;
    if (shape & HAS_UPTIME) last.uptimeTicks += from.signed() + Math.trunc(passedMs / 10);
    const downRise = shape & HAS_DOWN ? from.signedBig() : 0n;
    const upRise = shape & HAS_UP ? from.signedBig() : 0n;
    last.down += downRise;
    last.up += upRise;
    onReading({
      portId: last.portId,
      timeMs: last.timeMs,
      downOctets: shape & HAS_DOWN ? last.down : null,
      upOctets: shape & HAS_UP ? last.up : null,
      bits: shape & IS_32_BIT ? 32 : 64,
      uptimeTicks: shape & HAS_UPTIME ? last.uptimeTicks : null,
      discontinuityTicks: last.discontinuityTicks,
      status: shape >> STATUS_SHIFT ? (PORT_STATUSES[(shape >> STATUS_SHIFT) - 1] ?? null) : null,
      speedBps: last.speedBps,
      downSyncBps: last.downSyncBps,
      upSyncBps: last.upSyncBps,
      downPackets: extras & HAS_DOWN_PACKETS ? last.downPackets : undefined,
      upPackets: extras & HAS_UP_PACKETS ? last.upPackets : undefined,
      intervalMs: last.intervalMs,
      speedGiven: (extras & SPEED_GIVEN) !== 0,
      orderedBps: last.orderedBps,
      maxSpeedBps: last.maxSpeedBps,
      downAdded: flags & DOWN_ADDED ? from.signedBig() : downRise,
      upAdded: flags & UP_ADDED ? from.signedBig() : upRise,
    });
  }
}
