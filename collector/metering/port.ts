// Meters a port: both of its counters, and its state.
import type { Reading } from "../../agent/protocol.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { dayNumberAt, midnightOf } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { changedSides, clearedTogether, isRepeat, mostOnReturn, type Side, serviceBetween } from "./both-directions.ts";
import {
  type Counter,
  firstReading,
  lastShown,
  meter,
  meterClearedOnRead,
  type Outcome,
  type Stretch,
} from "./counter.ts";
import type { CounterFacts } from "./counter-facts.ts";
import { shareByDay } from "./days.ts";
import { CHANGED_SIDES, type Doubt, GAP, MAY_HAVE_WRAPPED_UNSEEN, UNMETERED } from "./doubts.ts";
import { isGap, isNotUp, type LastSeen, type StateChange, stateChanges } from "./state.ts";
import { type Circumstances, isUsable, type KnownSpeeds, type Sample, shownSpeed, widthOf } from "./step.ts";
import { keptTime } from "./uptime.ts";

export interface PortMeter {
  id: number;
  name: string;
  /** The speed ordered on the port, which must be looked up again for a reading at or after `untilMs`. */
  ordered: { bps: number | null; untilMs: number };
  seen: LastSeen | null;
  /** The time of the latest reading that had a usable counter, or 0. */
  countedMs: number;
  /** The running total of time out of service. */
  notUpMs: number;
  /** Whether the latest reading's counters were exchanged by `remeter --swap`. */
  swapped: boolean;
  /** The day of the latest reading, and which of the once-a-day doubts have been recorded on it. */
  noted: { day: number; flags: number };
  down: Counter | null;
  up: Counter | null;
}

/** Where a meter's results go. Days are local day numbers. */
export interface MeterOutput {
  usage(port: PortMeter, day: number, direction: Direction, bytes: bigint, ms: number, bits: 32 | 64): void;
  /** One day's share of a long step that runs from `firstDay` through `lastDay`. It is also reported as usage. */
  longStep(port: PortMeter, day: number, direction: Direction, bytes: bigint, firstDay: number, lastDay: number): void;
  /** `direction` is null for a doubt about the whole port. */
  doubt(port: PortMeter, direction: Direction | null, doubt: Doubt, fromMs: number, toMs: number): void;
  state(port: PortMeter, change: StateChange): void;
  /** The meter as it stands before the first reading of `day`. Metering can start again from here. */
  checkpoint(port: PortMeter, day: number): void;
}

export const NO_OUTPUT: MeterOutput = { usage() {}, longStep() {}, doubt() {}, state() {}, checkpoint() {} };

export interface Conditions extends KnownSpeeds {
  zone: string;
  intervalMs: number;
  facts: CounterFacts;
}

/** What a reading added to the ledger, less anything taken back. */
export interface Added {
  down: bigint;
  up: bigint;
}

type PortReading = Omit<Reading, "port">;

/** A step over more polls than this, and over `SHORTEST_LONG_STEP_MS`, does not show on which day its bytes passed. */
const MAX_POLLS_IN_A_SHORT_STEP = 3.5;
const SHORTEST_LONG_STEP_MS = 15 * MINUTE_MS;

export function newPortMeter(id: number, name: string): PortMeter {
  return {
    id,
    name,
    ordered: { bps: null, untilMs: 0 },
    seen: null,
    countedMs: 0,
    notUpMs: 0,
    swapped: false,
    noted: { day: 0, flags: 0 },
    down: null,
    up: null,
  };
}

export function hasCounters({
  downOctets,
  upOctets,
  bits,
}: Pick<Reading, "downOctets" | "upOctets" | "bits">): boolean {
  return isUsable(downOctets, bits) || isUsable(upOctets, bits);
}

/** Moves `port` on by one reading, which must be later than `port.seen`. */
export function meterPort(port: PortMeter, reading: PortReading, conditions: Conditions, output: MeterOutput): Added {
  const { timeMs, status, downSyncBps, upSyncBps } = reading;
  const { zone, intervalMs } = conditions;
  const before = port.seen;
  const day = dayNumberAt(timeMs, zone);
  if (day !== port.noted.day) {
    if (before && before.timeMs < midnightOf(day, zone)) output.checkpoint(port, day);
    port.noted = { day, flags: 0 };
  }

  const added = meterCounters(port, reading, conditions, output);
  const seen = { timeMs, status, intervalMs, downSyncBps, upSyncBps };
  if (before && isGap(before, timeMs)) output.doubt(port, null, GAP, before.timeMs, timeMs);
  for (const change of stateChanges(before, seen, added.down > 0n || added.up > 0n)) output.state(port, change);
  port.seen = seen;
  return added;
}

function meterCounters(port: PortMeter, reading: PortReading, conditions: Conditions, output: MeterOutput): Added {
  const { timeMs } = reading;
  const { facts, orderedBps, maxSpeedBps, zone } = conditions;
  const { seen } = port;
  if (facts.swap !== port.swapped) exchangeCounters(port);
  port.swapped = facts.swap;

  const down: Side = { counter: port.down, sample: sampleOf(port, reading, facts.swap ? "up" : "down") };
  const up: Side = { counter: port.up, sample: sampleOf(port, reading, facts.swap ? "down" : "up") };
  if (down.sample || up.sample) port.countedMs = timeMs;
  const known: Circumstances = { facts, orderedBps, maxSpeedBps, notUp: false, cleared: false, mostOnReturn: null };
  if (!facts.clearsOnRead && changedSides(down, up, known)) {
    exchangeCounters(port);
    [down.counter, up.counter] = [port.down, port.up];
    output.doubt(port, null, CHANGED_SIDES, timeMs, timeMs);
  }

  const service = serviceBetween(seen, reading, up, known);
  const notUp = service !== "in-service";
  known.cleared = clearedTogether(seen, reading, down, up, known);
  known.notUp = notUp;
  if (seen && service === "out-of-service") {
    port.notUpMs += timeMs - seen.timeMs;
    for (const { sample } of [down, up]) if (sample) sample.notUpMs = port.notUpMs;
    // A port that is out of service is known to carry nothing, so that time is metered whatever its counters show.
    shareByDay({ bytes: 0n, fromMs: seen.timeMs, toMs: timeMs }, zone, (day, bytes, ms) => {
      output.usage(port, day, "down", bytes, ms, 64);
      output.usage(port, day, "up", bytes, ms, 64);
    });
  }

  const isBack = seen !== null && isNotUp(seen.status) && !notUp && !facts.clearsOnRead;
  const repeated = facts.clearsOnRead && isRepeat(down, up);
  const meterSide = (direction: Direction, { counter, sample }: Side, other: Side): bigint => {
    if (!sample) {
      noteOnceADay(port, direction, UNMETERED, timeMs, output);
      return 0n;
    }
    if (!counter) {
      // An ONT that is off reads 0, and its lifetime count would later look like traffic.
      if (sample.value > 0n || !isNotUp(reading.status)) port[direction] = firstReading(sample);
      return 0n;
    }
    known.mostOnReturn = isBack ? mostOnReturn(other) : null;
    const outcome = facts.clearsOnRead
      ? meterClearedOnRead(counter, sample, known, repeated)
      : meter(counter, sample, known);
    port[direction] = outcome.counter;
    report(port, direction, sample, outcome, conditions, output);
    return (outcome.counted?.bytes ?? 0n) - (outcome.takenBack?.bytes ?? 0n);
  };
  return { down: meterSide("down", down, up), up: meterSide("up", up, down) };
}

/** A rise was counted in the direction that its counter then had, so it can no longer be taken back. */
function exchangeCounters(port: PortMeter): void {
  [port.down, port.up] = [port.up && { ...port.up, rise: null }, port.down && { ...port.down, rise: null }];
}

/** `column` is the direction as the device labels it. */
function sampleOf(port: PortMeter, reading: PortReading, column: Direction): Sample | null {
  const { timeMs, bits, uptimeTicks, discontinuityTicks } = reading;
  const value = column === "down" ? reading.downOctets : reading.upOctets;
  if (!isUsable(value, bits)) return null;
  const counter = port.down ?? port.up;
  return {
    value,
    bits,
    timeMs,
    sinceMs: timeMs,
    notUpMs: port.notUpMs,
    uptimeTicks,
    keepsTime: counter && keptTime(lastShown(counter), reading),
    discontinuityTicks,
    packets: (column === "down" ? reading.downPackets : reading.upPackets) ?? null,
    speedBps: shownSpeed(reading),
  };
}

function report(
  port: PortMeter,
  direction: Direction,
  sample: Sample,
  { counted, takenBack, coveredSinceMs, doubts, mayHaveWrappedUnseen }: Outcome,
  conditions: Conditions,
  output: MeterOutput,
): void {
  const { timeMs } = sample;
  const { zone, facts } = conditions;
  for (const doubt of doubts) output.doubt(port, direction, doubt, timeMs, timeMs);
  if (mayHaveWrappedUnseen) noteOnceADay(port, direction, MAY_HAVE_WRAPPED_UNSEEN, timeMs, output);
  const bits = widthOf(sample, facts);
  const add = (day: number, bytes: bigint, ms: number) => output.usage(port, day, direction, bytes, ms, bits);
  if (takenBack) {
    shareByDay(takenBack, zone, (day, bytes) => add(day, -bytes, 0));
    reportIfLong(port, direction, takenBack, -1n, conditions, output);
  }
  if (counted) reportIfLong(port, direction, counted, 1n, conditions, output);
  if (counted?.fromMs === coveredSinceMs) {
    shareByDay(counted, zone, add);
    return;
  }
  if (counted) shareByDay(counted, zone, (day, bytes) => add(day, bytes, 0));
  if (coveredSinceMs < timeMs) shareByDay({ bytes: 0n, fromMs: coveredSinceMs, toMs: timeMs }, zone, add);
}

/** Periods and lines begin at midnight, so a long step matters only if it crosses one. */
export function reportIfLong(
  port: PortMeter,
  direction: Direction,
  step: Stretch,
  sign: bigint,
  { zone, intervalMs }: Pick<Conditions, "zone" | "intervalMs">,
  output: MeterOutput,
): void {
  if (step.toMs - step.fromMs <= Math.max(MAX_POLLS_IN_A_SHORT_STEP * intervalMs, SHORTEST_LONG_STEP_MS)) return;
  const [firstDay, lastDay] = [dayNumberAt(step.fromMs, zone), dayNumberAt(step.toMs - 1, zone)];
  if (firstDay === lastDay || step.bytes === 0n) return;
  shareByDay(step, zone, (day, bytes) => output.longStep(port, day, direction, sign * bytes, firstDay, lastDay));
}

/** These doubts would recur at every poll, so each is recorded once a day. */
function noteOnceADay(port: PortMeter, direction: Direction, doubt: Doubt, timeMs: number, output: MeterOutput): void {
  const flag = (doubt === UNMETERED ? 1 : 2) << (direction === "down" ? 0 : 2);
  if (port.noted.flags & flag) return;
  port.noted = { day: port.noted.day, flags: port.noted.flags | flag };
  output.doubt(port, direction, doubt, timeMs, timeMs);
}
