// Decides whether a reading that is no later than its port's latest is new, for an import's preview and for ingestion.
import type { Reading } from "../../agent/protocol.ts";
import { chunkRanges, chunkReadings } from "../ledger/chunks.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { portRecord } from "../ledger/ports.ts";
import { journalReadings } from "../ledger/readings.ts";
import type { RawReading } from "../ledger/readings-format.ts";
import { hasCounters, type PortMeter } from "../metering/port.ts";

/** `pruned`: retention has deleted the readings around it, so its day cannot be metered again. */
export type LateVerdict = "new" | "repeated" | "pruned";

/** Whether the reading stored at each time has counters. */
type Times = Map<number, boolean>;

interface PortIndex {
  prunedMs: number;
  chunks: { id: number; firstMs: number; lastMs: number; times?: Times }[];
  journal: Times;
  lastTaken: { timeMs: number; counted: boolean } | undefined;
}

function timesOf(readings: RawReading[]): Times {
  const times: Times = new Map();
  for (const raw of readings) times.set(raw.timeMs, hasCounters(raw) || times.get(raw.timeMs) === true);
  return times;
}

/** Returns a judge for one device, for use within one transaction. Give it each port's readings in order of time. */
export function lateReadings(
  ledger: Ledger,
  deviceId: number,
): (port: PortMeter, reading: Omit<Reading, "port">) => LateVerdict {
  const indexes = new Map<number, PortIndex>();
  let journal: Map<number, RawReading[]> | undefined;

  function indexOf(portId: number): PortIndex {
    journal ??= journalReadings(ledger, deviceId);
    const index = indexes.get(portId) ?? {
      prunedMs: portRecord(ledger, portId).prunedMs ?? 0,
      chunks: chunkRanges(ledger, portId, 0),
      journal: timesOf(journal.get(portId) ?? []),
      lastTaken: undefined,
    };
    indexes.set(portId, index);
    return index;
  }

  return (port, reading) => {
    const { timeMs } = reading;
    const counted = hasCounters(reading);
    // An answer without counters gives way to a reading with them at the same time.
    const isCopy = (storedHasCounters: boolean | undefined) =>
      storedHasCounters !== undefined && (storedHasCounters || !counted);
    if (timeMs === port.seen?.timeMs && isCopy(port.countedMs === timeMs)) return "repeated";
    const index = indexOf(port.id);
    if (timeMs <= index.prunedMs) return "pruned";
    if (isCopy(index.journal.get(timeMs))) return "repeated";
    if (index.lastTaken?.timeMs === timeMs && isCopy(index.lastTaken.counted)) return "repeated";
    for (const chunk of index.chunks) {
      // Only the chunks that hold this time stay unpacked, so that memory stays bounded.
      const holds = chunk.firstMs <= timeMs && timeMs <= chunk.lastMs;
      chunk.times = holds ? (chunk.times ?? timesOf(chunkReadings(ledger, chunk.id))) : undefined;
      if (isCopy(chunk.times?.get(timeMs))) return "repeated";
    }
    index.lastTaken = { timeMs, counted };
    return "new";
  };
}
