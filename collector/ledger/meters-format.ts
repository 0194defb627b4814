// The packed format of a device's meters. It is read and written at every poll, so it favours speed over size. This is
// a stored format: any change to the layout needs a new FORMAT number.
import { PORT_STATUSES } from "../../agent/protocol.ts";
import type { Counter } from "../metering/counter.ts";
import type { PortMeter } from "../metering/port.ts";
import type { Sample } from "../metering/step.ts";
import { ByteReader, ByteWriter } from "./bytes.ts";

const FORMAT = 1;

// Flags for the parts of a counter that are present.
const GOOD = 1;
const HELD = 2;
const RISE = 4;
const FALL = 8;

export function packMeters(ports: PortMeter[]): Uint8Array {
  const out = new ByteWriter(256 * ports.length + 16);
  out.byte(FORMAT);
  out.text(JSON.stringify(ports.map((port) => port.name)));
  for (const { id, orderedBps, countedMs, noted, seen, down, up } of ports) {
    out.unsigned(id);
    out.optional(orderedBps);
    out.float(countedMs);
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
  return out.finish();
}

export function unpackMeters(packed: Uint8Array): PortMeter[] {
  const from = new ByteReader(packed);
  if (from.byte() !== FORMAT) throw new Error("the ledger holds meters in a format that this release does not know");
  const names: string[] = JSON.parse(from.text());
  return names.map((name) => ({
    id: from.unsigned(),
    name,
    orderedBps: from.optional(),
    countedMs: from.float(),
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
    down: readCounter(from),
    up: readCounter(from),
  }));
}

function writeCounter(out: ByteWriter, counter: Counter | null): void {
  out.byte(counter ? GOOD | (counter.held ? HELD : 0) | (counter.rise ? RISE : 0) | (counter.fall ? FALL : 0) : 0);
  if (!counter) return;
  const { good, held, rise, fall } = counter;
  writeSample(out, good);
  if (held) writeSample(out, held);
  if (rise) {
    out.uint64(rise.bytes);
    out.signed(good.timeMs - rise.fromMs);
    out.signed(good.timeMs - rise.toMs);
    out.uint64(rise.base);
  }
  if (fall) {
    out.uint64(fall.value);
    out.float(fall.timeMs);
  }
}

function readCounter(from: ByteReader): Counter | null {
  const parts = from.byte();
  if (!parts) return null;
  const good = readSample(from);
  return {
    good,
    held: parts & HELD ? readSample(from) : null,
    rise:
      parts & RISE
        ? {
            bytes: from.uint64(),
            fromMs: good.timeMs - from.signed(),
            toMs: good.timeMs - from.signed(),
            base: from.uint64(),
          }
        : null,
    fall: parts & FALL ? { value: from.uint64(), timeMs: from.float() } : null,
  };
}

function writeSample(out: ByteWriter, sample: Sample): void {
  out.float(sample.timeMs);
  out.uint64(sample.value);
  out.byte(sample.bits);
  out.signed(sample.timeMs - sample.sinceMs);
  out.optional(sample.uptimeTicks);
  out.optional(sample.discontinuityTicks);
  out.unsigned(sample.speedBps);
}

function readSample(from: ByteReader): Sample {
  const timeMs = from.float();
  return {
    value: from.uint64(),
    bits: from.byte() === 32 ? 32 : 64,
    timeMs,
    sinceMs: timeMs - from.signed(),
    uptimeTicks: from.optional(),
    discontinuityTicks: from.optional(),
    speedBps: from.unsigned(),
  };
}
