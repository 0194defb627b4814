// Meters one port again from its raw readings, and replaces its usage, doubts and states from the first day affected.
import { deleteCheckpointsFrom, latestCheckpoint } from "../ledger/checkpoints.ts";
import { type ChunkGroup, chunkGroups, firstTimeAfter, rewriteChunks } from "../ledger/chunks.ts";
import { factsOfPort } from "../ledger/counter-facts.ts";
import { deleteDoubtsFrom } from "../ledger/doubts.ts";
import { LedgerOutput } from "../ledger/meter-output.ts";
import { replaceStateChanges } from "../ledger/port-states.ts";
import { type PortRecord, portRecord } from "../ledger/ports.ts";
import type { RawReading } from "../ledger/readings-format.ts";
import { queueSeriesDeletion, staleTagsThroughMs } from "../ledger/series-deletions.ts";
import { deleteUsageFrom } from "../ledger/usage-writes.ts";
import { earliestOpenMs } from "../metering/counter.ts";
import { factsAt } from "../metering/counter-facts.ts";
import { hasCounters, type MeterOutput, meterPort, NO_OUTPUT, newPortMeter, type PortMeter } from "../metering/port.ts";
import type { StateChange } from "../metering/state.ts";
import { dayNumberAt, midnightOf } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import type { DeviceMeters } from "./device-meters.ts";

const EARLIEST_DAY = -1;

/**
 * `fromMs` is the time of the first reading that is new, or that is to be judged differently. The device's journal must
 * have been emptied into chunks, and the caller saves the device's meters.
 */
export function meterAgain(device: DeviceMeters, live: PortMeter, fromMs: number, nowMs: number): void {
  const { ledger, zone } = device.site;
  if (!live.seen || fromMs > live.seen.timeMs) return;
  const record = portRecord(ledger, live.id);
  const floorDay = firstWholeDay(device.site, live.id);
  const firstDay = Math.max(floorDay, dayNumberAt(earliestAffectedMs(device, live, record, fromMs), zone));
  if (midnightOf(firstDay, zone) <= live.seen.timeMs) replaceFrom(device, live, record, firstDay, nowMs);
}

/** The first day that can be metered again: it begins after a reading which retention has kept. */
export function firstWholeDay({ ledger, zone }: Site, portId: number): number {
  const { prunedMs } = portRecord(ledger, portId);
  if (prunedMs === null) return EARLIEST_DAY;
  return dayNumberAt(firstTimeAfter(ledger, portId, prunedMs) ?? prunedMs, zone) + 1;
}

/** The meter from which to reach `day`, and the time of the first reading that it has not had. */
function startFor({ site: { ledger, zone } }: DeviceMeters, live: PortMeter, { prunedMs }: PortRecord, day: number) {
  const found = latestCheckpoint(ledger, live, prunedMs === null ? EARLIEST_DAY : dayNumberAt(prunedMs, zone) + 1, day);
  if (!found) return { port: newPortMeter(live.id, live.name), startMs: (prunedMs ?? -1) + 1 };
  found.meter.ordered.untilMs = 0;
  return { port: found.meter, startMs: midnightOf(found.day, zone) };
}

/** A step that ends at or after `fromMs` can begin days earlier, and its bytes are shared among all of those days. */
function earliestAffectedMs(device: DeviceMeters, live: PortMeter, record: PortRecord, fromMs: number): number {
  const { ledger, zone } = device.site;
  const { port, startMs } = startFor(device, live, record, dayNumberAt(fromMs, zone));
  // A port that has shown only zeros since `fromMs` has made no step, however long ago its last good reading was.
  let mayStep = [live.down, live.up].some((counter) => counter && counter.good.timeMs >= fromMs);
  for (const group of chunkGroups(ledger, live.id, startMs)) {
    for (const raw of withoutCopies(group.readings)) {
      if (raw.timeMs >= fromMs) mayStep ||= Boolean(raw.downOctets || raw.upOctets);
      else if (raw.timeMs >= startMs) meterRaw(device, port, raw, NO_OUTPUT);
    }
    if (mayStep && (group.readings.at(-1)?.timeMs ?? 0) >= fromMs) break;
  }
  const accepts = factsOfPort(ledger, live.id).some((facts) => facts.acceptRefused);
  const open = [port.down, port.up].map((counter) => (counter && mayStep ? earliestOpenMs(counter, accepts) : fromMs));
  return Math.min(port.seen?.timeMs ?? fromMs, ...open);
}

class ReplayOutput extends LedgerOutput {
  readonly states: StateChange[] = [];

  override state(_: PortMeter, change: StateChange): void {
    this.states.push(change);
  }
}

function replaceFrom(device: DeviceMeters, live: PortMeter, record: PortRecord, firstDay: number, nowMs: number): void {
  const { ledger, zone } = device.site;
  const firstMs = midnightOf(firstDay, zone);
  const { port, startMs } = startFor(device, live, record, firstDay);
  const output = new ReplayOutput(ledger, zone, firstDay);
  deleteUsageFrom(ledger, port.id, firstDay);
  deleteCheckpointsFrom(ledger, port.id, firstDay + 1);
  const doubtsBefore = deleteDoubtsFrom(ledger, port.id, firstMs);

  let keptThroughMs = port.seen?.timeMs ?? startMs - 1;
  const retagged = { firstMs: Number.POSITIVE_INFINITY, lastMs: 0 };
  for (const group of chunkGroups(ledger, port.id, startMs)) {
    const readings = withoutCopies(group.readings);
    let changed = readings.length < group.readings.length;
    for (const raw of readings) {
      if (raw.timeMs >= firstMs) changed = update(raw, meterRaw(device, port, raw, output)) || changed;
      else if (raw.timeMs >= startMs) {
        meterRaw(device, port, raw, NO_OUTPUT);
        keptThroughMs = raw.timeMs;
      }
    }
    if (!changed) continue;
    rewriteChunks(ledger, port.id, group.ids, readings, nowMs);
    if (group.storedMs <= staleTagsThroughMs(ledger)) extend(retagged, group);
  }
  output.finish(doubtsBefore);
  replaceStateChanges(ledger, port.id, keptThroughMs, output.states);
  if (retagged.lastMs > 0) queueSeriesDeletion(ledger, { device: device.name, port: port.name }, port.id, retagged);
  device.ports.set(port.name, port);
}

function extend(range: { firstMs: number; lastMs: number }, { readings }: ChunkGroup): void {
  range.firstMs = Math.min(range.firstMs, readings[0]?.timeMs ?? range.firstMs);
  range.lastMs = Math.max(range.lastMs, readings.at(-1)?.timeMs ?? 0);
}

/** One reading for each time. The first stays, unless it has no counters and a later one has. */
function withoutCopies(readings: RawReading[]): RawReading[] {
  const kept: RawReading[] = [];
  for (const raw of readings) {
    const last = kept.at(-1);
    if (last?.timeMs !== raw.timeMs) kept.push(raw);
    else if (!hasCounters(last) && hasCounters(raw)) kept[kept.length - 1] = raw;
  }
  return kept;
}

type Metered = Pick<RawReading, "orderedBps" | "downAdded" | "upAdded">;

function meterRaw(device: DeviceMeters, port: PortMeter, raw: RawReading, output: MeterOutput): Metered {
  const { zone, settings } = device.site;
  const orderedBps = raw.speedGiven ? raw.orderedBps : device.orderedBps(port, raw.timeMs);
  const facts = factsAt(device.factsOf(port), raw.timeMs);
  const intervalMs = raw.intervalMs ?? settings.poll.every;
  const { down, up } = meterPort(
    port,
    raw,
    { zone, intervalMs, orderedBps, maxSpeedBps: raw.maxSpeedBps, facts },
    output,
  );
  return { orderedBps, downAdded: down, upAdded: up };
}

/** Returns whether the reading changed. */
function update(raw: RawReading, { orderedBps, downAdded, upAdded }: Metered): boolean {
  if (raw.orderedBps === orderedBps && raw.downAdded === downAdded && raw.upAdded === upAdded) return false;
  raw.orderedBps = orderedBps;
  raw.downAdded = downAdded;
  raw.upAdded = upAdded;
  return true;
}
