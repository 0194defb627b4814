// The ordered speed by which a port's readings are judged: the highest that any of its lines had up to that day.
import type { Ledger } from "../ledger/ledger.ts";
import { orderedSpeeds, type PortName } from "../ledger/ports.ts";
import type { PortMeter } from "../metering/port.ts";
import { type Day, startOfDay } from "../rules/calendar.ts";

/** Each day on which the speed rises, oldest first. A port is not always slowed down when a slower line takes it. */
export function speedRises(ledger: Ledger, port: PortName): { start: Day; bps: number }[] {
  let highest = 0;
  return orderedSpeeds(ledger, port).filter(({ bps }) => {
    if (bps <= highest) return false;
    highest = bps;
    return true;
  });
}

export function orderedSpeedAt(ledger: Ledger, zone: string, port: PortName, timeMs: number): PortMeter["ordered"] {
  const ordered: PortMeter["ordered"] = { bps: null, untilMs: Number.POSITIVE_INFINITY };
  for (const { start, bps } of speedRises(ledger, port)) {
    const startMs = startOfDay(start, zone);
    if (startMs > timeMs) return { ...ordered, untilMs: startMs };
    ordered.bps = bps;
  }
  return ordered;
}
