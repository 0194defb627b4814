// A line's port states over time, for the days on which it was assigned to each port.
import type { Days } from "../../ledger/line-days.ts";
import { windowsAfter } from "../../ledger/maintenance.ts";
import { portStateChanges } from "../../ledger/port-states.ts";
import type { PortName } from "../../ledger/ports.ts";
import type { PortMeter } from "../../metering/port.ts";
import { gapStart, isGap, NOT_READ, type PortState, STATES_OF_A_BOND } from "../../metering/state.ts";
import { portAssignments } from "../../readings/port-assignments.ts";
import type { Line } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";
import { portMeters } from "../metered-now.ts";

interface StateStretch {
  fromMs: number;
  toMs: number;
  state: PortState;
  word: string;
  /** How much of a `down` stretch lay in planned maintenance. */
  plannedMs: number;
}

type LastPortStates = (port: PortName) => PortMeter["seen"];

/** Looks up each port's last known state. Reuse the result for many lines. */
export function lastPortStates(site: Site): LastPortStates {
  const meterOf = portMeters(site);
  return (port) => meterOf(port)?.seen ?? null;
}

/** Covers all of the line's time in service on these days, up to now, without overlap. */
export function lineStates(
  site: Site,
  line: Line,
  days: Days,
  nowMs: number,
  lastStateOf = lastPortStates(site),
): StateStretch[] {
  const ofPorts = portAssignments(site, line, days).flatMap((assignment) => {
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
      return fromMs < toMs ? [{ fromMs, toMs, state, word, device: assignment.device }] : [];
    });
  });
  return (line.spans.some(({ bonded }) => bonded) ? ofBond(ofPorts) : ofPorts).map(({ device, ...stretch }) => ({
    ...stretch,
    plannedMs: stretch.state === "down" ? plannedMs(site, device, stretch.fromMs, stretch.toMs) : 0,
  }));
}

type PortStretch = Omit<StateStretch, "plannedMs"> & { device: string };

/** At each moment, the stretch of the port that gives a bonded line its state. */
function ofBond(stretches: PortStretch[]): PortStretch[] {
  const times = [...new Set(stretches.flatMap(({ fromMs, toMs }) => [fromMs, toMs]))].sort((a, b) => a - b);
  const starting = stretches.toSorted((a, b) => b.fromMs - a.fromMs);
  const joined: PortStretch[] = [];
  let running: PortStretch[] = [];
  for (const [at, fromMs] of times.entries()) {
    while (starting.at(-1)?.fromMs === fromMs) running.push(...starting.splice(-1));
    running = running.filter(({ toMs }) => toMs > fromMs);
    const [deciding] = STATES_OF_A_BOND.flatMap((state) => running.filter((each) => each.state === state));
    const [last, toMs] = [joined.at(-1), times[at + 1]];
    if (!deciding || toMs === undefined) continue;
    if (last?.toMs === fromMs && last.word === deciding.word) last.toMs = toMs;
    else joined.push({ ...deciding, fromMs, toMs });
  }
  return joined;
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
