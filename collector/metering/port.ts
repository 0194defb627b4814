// Meters a port: both of its counters, and its state.
import type { Reading } from "../../agent/protocol.ts";
import { dayNumberAt } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { type Counter, firstReading, meter, type Outcome } from "./counter.ts";
import { shareByDay } from "./days.ts";
import { type Doubt, GAP, MAY_HAVE_LAPPED, UNMETERED } from "./doubts.ts";
import { isGap, type Sighting, type StateChange, stateChanges, stateOf } from "./state.ts";
import { isUsable, type KnownSpeeds } from "./step.ts";

export interface PortMeter {
  id: number;
  name: string;
  /** The highest speed ever ordered on the port. */
  orderedBps: number | null;
  seen: (Sighting & { downSyncBps: number | null; upSyncBps: number | null }) | null;
  /** The time of the latest reading that had a usable counter, or 0. */
  countedMs: number;
  /** Which of the once-a-day doubts have been recorded, and for which day. */
  noted: { day: number; flags: number };
  down: Counter | null;
  up: Counter | null;
}

/** Where a meter's findings go. */
export interface Findings {
  usage(port: PortMeter, day: number, direction: Direction, bytes: bigint, ms: number, bits: 32 | 64): void;
  /** `direction` is null for a doubt about the whole port. */
  doubt(port: PortMeter, direction: Direction | null, doubt: Doubt, fromMs: number, toMs: number): void;
  state(port: PortMeter, change: StateChange): void;
}

export interface Conditions extends KnownSpeeds {
  zone: string;
  intervalMs: number;
}

/** What a reading added to the ledger, less anything taken back. */
export interface Added {
  down: bigint;
  up: bigint;
}

export function newPortMeter(id: number, name: string, orderedBps: number | null): PortMeter {
  return { id, name, orderedBps, seen: null, countedMs: 0, noted: { day: 0, flags: 0 }, down: null, up: null };
}

/** Moves `port` on by one reading. Gives null, and changes nothing, when the reading is no later than its latest. */
export function meterPort(port: PortMeter, reading: Reading, conditions: Conditions, findings: Findings): Added | null {
  const { timeMs, status, downSyncBps, upSyncBps, bits } = reading;
  const isLatest = timeMs > (port.seen?.timeMs ?? 0);
  // An answer without counters is no reading, so it cannot make a real one look old.
  const hasCounters = isUsable(reading.downOctets, bits) || isUsable(reading.upOctets, bits);
  if (hasCounters ? timeMs <= port.countedMs : !isLatest) return null;
  if (hasCounters) port.countedMs = timeMs;

  const down = meterDirection(port, "down", reading, conditions, findings);
  const up = meterDirection(port, "up", reading, conditions, findings);
  if (isLatest) {
    const seen = { timeMs, status, intervalMs: conditions.intervalMs, downSyncBps, upSyncBps };
    if (port.seen && isGap(port.seen, timeMs)) findings.doubt(port, null, GAP, port.seen.timeMs, timeMs);
    for (const change of stateChanges(port.seen, seen, down > 0n || up > 0n)) findings.state(port, change);
    port.seen = seen;
  }
  return { down, up };
}

function meterDirection(
  port: PortMeter,
  direction: Direction,
  reading: Reading,
  conditions: Conditions,
  findings: Findings,
): bigint {
  const { timeMs, bits, uptimeTicks, discontinuityTicks } = reading;
  const value = direction === "down" ? reading.downOctets : reading.upOctets;
  if (!isUsable(value, bits)) {
    if (firstToday(port, direction, UNMETERED, timeMs, conditions.zone)) {
      findings.doubt(port, direction, UNMETERED, timeMs, timeMs);
    }
    return 0n;
  }
  const speedBps = Math.max(reading.speedBps ?? 0, reading.downSyncBps ?? 0, reading.upSyncBps ?? 0);
  const sample = { value, bits, timeMs, sinceMs: timeMs, uptimeTicks, discontinuityTicks, speedBps };
  const counter = port[direction];
  if (!counter) {
    // An ONT that is off reads 0, and its lifetime count would later look like traffic.
    const state = stateOf(reading.status);
    if (value > 0n || state === "up" || state === "unknown") port[direction] = firstReading(sample);
    return 0n;
  }
  const outcome = meter(counter, sample, conditions);
  port[direction] = outcome.counter;
  for (const doubt of outcome.doubts) findings.doubt(port, direction, doubt, timeMs, timeMs);
  if (outcome.mayHaveLapped && firstToday(port, direction, MAY_HAVE_LAPPED, timeMs, conditions.zone)) {
    findings.doubt(port, direction, MAY_HAVE_LAPPED, timeMs, timeMs);
  }
  reportUsage(outcome, timeMs, conditions.zone, (day, bytes, ms) =>
    findings.usage(port, day, direction, bytes, ms, bits),
  );
  return (outcome.counted?.bytes ?? 0n) - (outcome.takenBack?.bytes ?? 0n);
}

function reportUsage(
  outcome: Outcome,
  timeMs: number,
  zone: string,
  add: (day: number, bytes: bigint, ms: number) => void,
): void {
  const { counted, takenBack, coveredSinceMs } = outcome;
  if (takenBack) shareByDay(takenBack, zone, (day, bytes) => add(day, -bytes, 0));
  if (counted?.fromMs === coveredSinceMs) {
    shareByDay(counted, zone, add);
    return;
  }
  if (counted) shareByDay(counted, zone, (day, bytes) => add(day, bytes, 0));
  if (coveredSinceMs < timeMs) shareByDay({ bytes: 0n, fromMs: coveredSinceMs, toMs: timeMs }, zone, add);
}

/** These doubts would recur at every poll, so each is recorded once a day. */
function firstToday(port: PortMeter, direction: Direction, doubt: Doubt, timeMs: number, zone: string): boolean {
  const day = dayNumberAt(timeMs, zone);
  const flag = (doubt === UNMETERED ? 1 : 2) << (direction === "down" ? 0 : 2);
  const flags = port.noted.day === day ? port.noted.flags : 0;
  port.noted = { day, flags: flags | flag };
  return (flags & flag) === 0;
}
