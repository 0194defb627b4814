// A line's states over time, for the days that it held each port.
import { windowsAfter } from "../../ledger/maintenance.ts";
import { portStateChanges } from "../../ledger/port-states.ts";
import { metersOf, type PortName } from "../../ledger/ports.ts";
import type { Days } from "../../ledger/usage.ts";
import type { PortMeter } from "../../metering/port.ts";
import { gapStart, isGap, NOT_READ, type PortState } from "../../metering/state.ts";
import { tenuresOf } from "../../readings/port-assignments.ts";
import type { Line } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";

interface StateStretch {
  fromMs: number;
  toMs: number;
  state: PortState;
  word: string;
  /** How much of a `down` stretch lay in planned maintenance. */
  plannedMs: number;
}

type Sightings = (port: PortName) => PortMeter["seen"];

const DEVICES_REMEMBERED = 8;

/** The last that was seen of each port. Share one among many lines, so that a device is unpacked once. */
export function sightings({ ledger }: Site): Sightings {
  const devices = new Map<string, Map<string, PortMeter>>();
  return ({ device, port }) => {
    if (!devices.has(device)) {
      if (devices.size >= DEVICES_REMEMBERED) devices.clear();
      devices.set(device, metersOf(ledger, device));
    }
    return devices.get(device)?.get(port)?.seen ?? null;
  };
}

/** Covers all of the line's time in service on these days, up to now, without overlap. */
export function lineStates(
  site: Site,
  line: Line,
  days: Days,
  nowMs: number,
  seenAt = sightings(site),
): StateStretch[] {
  return tenuresOf(site, line, days).flatMap((tenure) => {
    const endMs = Math.min(tenure.toMs, nowMs);
    const unknownFrom = (sinceMs: number) => ({ sinceMs, state: "unknown" as const, word: NOT_READ });
    const seen = seenAt(tenure);
    const changes = [
      unknownFrom(tenure.fromMs),
      ...(tenure.key ? portStateChanges(site.ledger, tenure.key.portId, tenure.fromMs, endMs) : []),
      ...(seen && isGap(seen, nowMs) ? [unknownFrom(gapStart(seen))] : []),
    ];
    return changes.flatMap(({ sinceMs, state, word }, at) => {
      const [fromMs, toMs] = [Math.max(sinceMs, tenure.fromMs), Math.min(changes[at + 1]?.sinceMs ?? endMs, endMs)];
      if (fromMs >= toMs) return [];
      return [
        { fromMs, toMs, state, word, plannedMs: state === "down" ? plannedMs(site, tenure.device, fromMs, toMs) : 0 },
      ];
    });
  });
}

function plannedMs({ ledger }: Site, device: string, fromMs: number, toMs: number): number {
  let [total, reachedMs] = [0, fromMs];
  for (const window of windowsAfter(ledger, fromMs, device)) {
    const endMs = Math.min(window.untilMs, toMs);
    total += Math.max(0, endMs - Math.max(window.fromMs, reachedMs));
    reachedMs = Math.max(reachedMs, endMs);
  }
  return total;
}
