// Turns the line health that agents send into samples, by comparing each reading with the port's one before.
import type { HealthReading } from "../../agent/protocol.ts";
import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "../ledger/ledger.ts";
import {
  appendHealthSamples,
  type HealthSample,
  type LatestHealth,
  latestHealthOn,
  saveLatestHealth,
} from "../ledger/line-health.ts";
import { rebooted, TICK_MS } from "../metering/uptime.ts";
import { MAX_AHEAD_MS } from "./clock-jumps.ts";

const MAX_PORTS_ON_A_DEVICE = 100_000;
/** More than a line can make in a day. A larger rise is a fault of the counter. */
const MAX_RETRAINS = 10_000;

/** A reading that is not later than its port's latest is a repeat, and is skipped. */
export function ingestLineHealth(ledger: Ledger, device: string, readings: HealthReading[], nowMs: number): void {
  const isPossible = ({ timeMs }: { timeMs: number }) => timeMs <= nowMs + MAX_AHEAD_MS;
  ledger.write(() => {
    const known = latestHealthOn(ledger, device);
    const samples: [number, HealthSample][] = [];
    for (const { port, formerNames: _, ...reading } of readings.filter(isPossible)) {
      const stored = known.get(port);
      const before = stored && isPossible(stored) ? stored : undefined;
      if (before ? reading.timeMs <= before.timeMs : !stored && known.size >= MAX_PORTS_ON_A_DEVICE) continue;
      const sample = sampleOf(reading, before);
      const { timeMs, retrains, droppedMs } = sample;
      const troubles = (before?.troubles ?? []).filter((each) => each.timeMs > timeMs - DAY_MS);
      if (retrains || droppedMs) troubles.push({ timeMs, retrains, droppedMs });
      const latest = { ...reading, troubles };
      known.set(port, latest);
      const id = saveLatestHealth(ledger, { device, port }, latest);
      if (Object.values(sample).filter((value) => value !== undefined).length > 1) samples.push([id, sample]);
    }
    appendHealthSamples(ledger, samples);
  });
}

type Read = Omit<LatestHealth, "troubles">;

function sampleOf(reading: Read, before: Read | undefined): HealthSample {
  const { status, uptimeTicks, lastChangeTicks, retrains: count, ...figures } = reading;
  const uptimeOf = (each: Read) => ({ timeMs: each.timeMs, uptimeTicks: each.uptimeTicks ?? null });
  // Every line trains after a restart of the device, which is no fault of the line.
  const from = before && !rebooted(uptimeOf(before), uptimeOf(reading)) ? before : undefined;
  // A count that falls has started again, as the ADSL2 and VDSL2 ones do each day.
  const rise = count === undefined ? undefined : count - (from?.retrains ?? count);
  const retrains = rise !== undefined && rise < 0 ? count : rise;
  const hasMoved = from?.lastChangeTicks !== undefined && (lastChangeTicks ?? 0) > from.lastChangeTicks;
  const dropped = hasMoved && status === "up" && from.status === "up";
  return {
    ...figures,
    retrains: (retrains ?? 0) > MAX_RETRAINS ? undefined : retrains,
    droppedMs: dropped ? (lastChangeMs(reading) ?? reading.timeMs) : undefined,
  };
}

/** When the port's status last changed, if that was since the device started. */
export function lastChangeMs({ timeMs, uptimeTicks, lastChangeTicks }: Read): number | undefined {
  if (!uptimeTicks || !lastChangeTicks || lastChangeTicks > uptimeTicks) return undefined;
  return timeMs - (uptimeTicks - lastChangeTicks) * TICK_MS;
}
