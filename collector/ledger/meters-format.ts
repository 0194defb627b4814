// The packed format of a device's meters. It is read and written at every poll, so it favours speed over size. This is
// a stored format: any change to the layout needs a new FORMAT number.
import { PORT_STATUSES } from "../../agent/protocol.ts";
import type { Counter } from "../metering/counter.ts";
import type { PortMeter } from "../metering/port.ts";
import type { Sample } from "../metering/step.ts";
import { type ByteReader, ByteWriter } from "./bytes.ts";
import { checkedReader, withChecksum } from "./checksum.ts";
import type { Ledger } from "./ledger.ts";

/** Format 1 lacks the fields that are read under `isOld`, and the checksum. */
const FORMAT = 2;

// Flags for the parts of a counter that are present, and for what is known of its held reading.
const GOOD = 1;
const HELD = 2;
const RISE = 4;
const FALL = 8;
const CLEARED = 16;
const COUNTS_FROM_ZERO = 32;

const KEEPS_TIME = [null, false, true];

export function packMeters(ports: PortMeter[]): Uint8Array {
  const out = new ByteWriter(256 * ports.length + 16);
  out.byte(FORMAT);
  out.text(JSON.stringify(ports.map((port) => port.name)));
  for (const { id, ordered, countedMs, notUpMs, swapped, noted, seen, down, up } of ports) {
    out.unsigned(id);
    out.optional(ordered.bps);
    out.float(ordered.untilMs);
    out.float(countedMs);
    out.unsigned(notUpMs);
    out.byte(swapped ? 1 : 0);
    out.signed(noted.day);
    out.byte(noted.flags);
    out.byte(seen ? 1 : 0);
    if (seen) {
      out.float(seen.timeMs);
      out.byte(seen.status === null ? 255 : PORT_STATUSES.indexOf(seen.status));
      out.unsigned(seen.intervalMs);
      out.optional(seen.downSyncBps);
      out.optional(seen.upSyncBps);
    }
    writeCounter(out, down);
    writeCounter(out, up);
  }
  return withChecksum(out);
}

export function unpackMeters(ledger: Ledger, packed: Uint8Array): PortMeter[] {
  const from = checkedReader(ledger, packed, "meters");
  const format = from.byte();
  if (format > FORMAT) throw new Error("the ledger holds meters in a format that this release does not know");
  const isOld = format === 1;
  const names: string[] = JSON.parse(from.text());
  return names.map((name) => ({
    id: from.unsigned(),
    name,
    ordered: { bps: from.optional(), untilMs: isOld ? 0 : from.float() },
    countedMs: from.float(),
    notUpMs: isOld ? 0 : from.unsigned(),
    swapped: isOld ? false : from.byte() === 1,
    noted: { day: from.signed(), flags: from.byte() },
    seen: from.byte()
      ? {
          timeMs: from.float(),
          status: PORT_STATUSES[from.byte()] ?? null,
          intervalMs: from.unsigned(),
          downSyncBps: from.optional(),
          upSyncBps: from.optional(),
        }
      : null,
    down: readCounter(from, isOld),
    up: readCounter(from, isOld),
  }));
}

function writeCounter(out: ByteWriter, counter: Counter | null): void {
  if (!counter) {
    out.byte(0);
    return;
  }
  const { good, held, rise, fall } = counter;
  const heldFlags = held ? HELD | (held.cleared ? CLEARED : 0) | (held.countsFromZero ? COUNTS_FROM_ZERO : 0) : 0;
  out.byte(GOOD | heldFlags | (rise ? RISE : 0) | (fall ? FALL : 0));
  writeSample(out, good);
  if (held) writeSample(out, held);
  if (rise) {
    out.uint64(rise.bytes);
    out.signed(good.timeMs - rise.fromMs);
    out.signed(good.timeMs - rise.toMs);
    out.uint64(rise.base);
    out.signed(rise.fromMs - rise.beganUpMs);
  }
  if (fall) {
    out.uint64(fall.value);
    out.float(fall.timeMs);
    out.uint64(fall.by);
  }
}

function readCounter(from: ByteReader, isOld: boolean): Counter | null {
  const parts = from.byte();
  if (!parts) return null;
  const good = readSample(from, isOld);
  return {
    good,
    held:
      parts & HELD
        ? {
            ...readSample(from, isOld),
            cleared: (parts & CLEARED) !== 0,
            countsFromZero: (parts & COUNTS_FROM_ZERO) !== 0,
          }
        : null,
    rise: parts & RISE ? readRise(from, good.timeMs, isOld) : null,
    fall: parts & FALL ? { value: from.uint64(), timeMs: from.float(), by: isOld ? 0n : from.uint64() } : null,
  };
}

function readRise(from: ByteReader, goodMs: number, isOld: boolean): Counter["rise"] {
  const bytes = from.uint64();
  const fromMs = goodMs - from.signed();
  const toMs = goodMs - from.signed();
  return { bytes, fromMs, toMs, base: from.uint64(), beganUpMs: isOld ? fromMs : fromMs - from.signed() };
}

function writeSample(out: ByteWriter, sample: Sample): void {
  out.float(sample.timeMs);
  out.uint64(sample.value);
  out.byte(sample.bits);
  out.signed(sample.timeMs - sample.sinceMs);
  out.unsigned(sample.notUpMs);
  out.optional(sample.uptimeTicks);
  out.byte(sample.keepsTime === null ? 0 : Number(sample.keepsTime) + 1);
  out.optional(sample.discontinuityTicks);
  out.optional(sample.packets);
  out.unsigned(sample.speedBps);
}

function readSample(from: ByteReader, isOld: boolean): Sample {
  const timeMs = from.float();
  return {
    value: from.uint64(),
    bits: from.byte() === 32 ? 32 : 64,
    timeMs,
    sinceMs: timeMs - from.signed(),
    notUpMs: isOld ? 0 : from.unsigned(),
    uptimeTicks: from.optional(),
    keepsTime: isOld ? null : (KEEPS_TIME[from.byte()] ?? null),
    discontinuityTicks: from.optional(),
    packets: isOld ? null : from.optional(),
    speedBps: from.unsigned(),
  };
}
