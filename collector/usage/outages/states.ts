// A line's port states over time, for the days on which it was assigned to each port.
import type { Days } from "../../ledger/line-days.ts";
import { windowsAfter } from "../../ledger/maintenance.ts";
import { portStateChanges } from "../../ledger/port-states.ts";
import { metersOf, type PortName } from "../../ledger/ports.ts";
import type { PortMeter } from "../../metering/port.ts";
import { gapStart, isGap, NOT_READ, type PortState } from "../../metering/state.ts";
import { portAssignments } from "../../readings/port-assignments.ts";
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

type LastPortStates = (port: PortName) => PortMeter["seen"];

const DEVICES_REMEMBERED = 8;

/** Looks up each port's last known state. Reuse the result for many lines, so that each device is decoded once. */
export function lastPortStates({ ledger }: Site): LastPortStates {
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
  lastStateOf = lastPortStates(site),
): StateStretch[] {
  return portAssignments(site, line, days).flatMap((assignment) => {
    const endMs = Math.min(assignment.toMs, nowMs);
    const unknownFrom = (sinceMs: number) => ({ sinceMs, state: "unknown" as const, word: NOT_READ });
    const seen = lastStateOf(assignment);
    const changes = [
      unknownFrom(assignment.fromMs),
      ...(assignment.key ? portStateChanges(site.ledger, assignment.key.portId, assignment.fromMs, endMs) : []),
      ...(seen && isGap(seen, nowMs) ? [unknownFrom(gapStart(seen))] : []),
    ];
    return changes.flatMap(({ sinceMs, state, word }, at) => {
      const [fromMs, toMs] = [Math.max(sinceMs, assignment.fromMs), Math.min(changes[at + 1]?.sinceMs ?? endMs, endMs)];
      if (fromMs >= toMs) return [];
      return [
        {
          fromMs,
          toMs,
          state,
          word,
          plannedMs: state === "down" ? plannedMs(site, assignment.device, fromMs, toMs) : 0,
        },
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
