// Meters one direction of one RADIUS session: it counts the rise above the highest value. See docs/radius.md.
import { groupDigits, HOUR_MS } from "../../common/units.ts";
import type { Stretch } from "./counter.ts";
import type { CounterFacts } from "./counter-facts.ts";
import { accepted, type Doubt, held, released, takenBack } from "./doubts.ts";
import { COUNTER_RANGE, fits, LONGEST_CACHE_MS } from "./step.ts";

export interface SessionSample {
  value: bigint;
  /** The session time, by which steps are measured. */
  seconds: number;
  timeMs: number;
}

export interface SessionCounter {
  /** The highest value that is believed. */
  good: SessionSample;
  /** The session time at which it first showed that value. */
  sinceSeconds: number;
  /** A value that was refused. If the next carries on from it, counting does too. */
  held: SessionSample | null;
  /** The last rise, and the sample that it rose from. */
  rise: (Stretch & { base: SessionSample; swapped: boolean }) | null;
  /** The latest value was below the highest. */
  fallen: boolean;
  /** It has fallen as a 32-bit counter does when it wraps. */
  mayWrap: boolean;
  /** A refused rise stayed in the counter, and was never counted. */
  skipped: boolean;
  /** The wraps that `remeter --wraps-at 32` has added. */
  laps: number;
}

export interface SessionLimits {
  facts: CounterFacts;
  speedBps: number;
  intervalMs: number;
  /** What the port's other sessions carried in this direction during a stretch of time. */
  othersDuring(fromMs: number, toMs: number): bigint;
}

export interface SessionOutcome {
  counted?: Stretch;
  takenBack?: Stretch;
  doubts: Doubt[];
}

export function counterFrom(good: SessionSample): SessionCounter {
  const unproved = { fallen: false, mayWrap: false, skipped: false };
  return { good, sinceSeconds: good.seconds, held: null, rise: null, laps: 0, ...unproved };
}

/** A record's date may be late, so a step ends at that date, and is no longer than the session time says. */
export function stepStartMs(from: Omit<SessionSample, "value">, to: Omit<SessionSample, "value">): number {
  return Math.min(to.timeMs - 1, Math.max(from.timeMs, to.timeMs - 1000 * (to.seconds - from.seconds)));
}

function stretchBetween(from: SessionSample, to: SessionSample): Stretch {
  return { bytes: to.value - from.value, fromMs: stepStartMs(from, to), toMs: to.timeMs };
}

function isWrap(high: bigint, value: bigint): boolean {
  return high - value > COUNTER_RANGE[32] / 2n && high - value < COUNTER_RANGE[32];
}

/** Moves `counter` on by a value above 0, whose session time is no earlier than any before it. */
export function meterSessionCounter(
  counter: SessionCounter,
  shown: SessionSample,
  limits: SessionLimits,
): SessionOutcome {
  const { facts, speedBps } = limits;
  const { good, held: waiting } = counter;
  const lapped = () => shown.value + (shown.value < COUNTER_RANGE[32] ? BigInt(counter.laps) * COUNTER_RANGE[32] : 0n);
  if (facts.wrapsAt32 && shown.value < COUNTER_RANGE[32] && isWrap(good.value, lapped())) counter.laps++;
  const sample = { ...shown, value: lapped() };
  if (sample.value < good.value) return fall(counter, sample, limits);
  counter.fallen = false;
  if (sample.value === good.value) {
    [counter.good, counter.held] = [sample, null];
    return { doubts: waiting ? [released(waiting, false)] : [] };
  }

  const couldCarry = (from: SessionSample, stillMs: number) => {
    const { bytes, fromMs, toMs } = stretchBetween(from, sample);
    return fits(
      bytes + limits.othersDuring(fromMs, toMs),
      2 * speedBps,
      1000 * (sample.seconds - from.seconds) + stillMs,
    );
  };
  const count = (base: SessionSample, doubts: Doubt[]): SessionOutcome => {
    const counted = stretchBetween(base, sample);
    Object.assign(counter, { good: sample, sinceSeconds: sample.seconds, held: null });
    counter.rise = { ...counted, base, swapped: facts.swap };
    return { counted, doubts };
  };
  const stillMs = 1000 * (good.seconds - counter.sinceSeconds);
  if (waiting?.value === sample.value) return { doubts: [] };
  if (waiting && sample.value > waiting.value && couldCarry(waiting, 0)) {
    counter.skipped = true;
    return count(waiting, [released(waiting, true)]);
  }
  if (couldCarry(good, Math.min(stillMs, LONGEST_CACHE_MS)))
    return count(good, waiting ? [released(waiting, false)] : []);
  if (facts.acceptRefused && couldCarry(good, stillMs)) return count(good, [accepted(good, sample)]);
  counter.held = sample;
  return { doubts: [held(good, sample, { kind: "none", reason: "too-fast", bytes: sample.value - good.value })] };
}

function fall(counter: SessionCounter, sample: SessionSample, { facts, intervalMs }: SessionLimits): SessionOutcome {
  const { good, rise, fallen } = counter;
  counter.held = null;
  counter.mayWrap ||= good.value < COUNTER_RANGE[32] && isWrap(good.value, sample.value);
  const isRecent = rise && 1000 * (sample.seconds - rise.base.seconds) <= Math.max(HOUR_MS, 2.5 * intervalMs);
  if (isRecent && !fallen && rise.swapped === facts.swap && sample.value >= rise.base.value) {
    const counted = stretchBetween(rise.base, sample);
    Object.assign(counter, { good: sample, sinceSeconds: sample.seconds, rise: { ...rise, ...counted } });
    return { counted, takenBack: rise, doubts: [takenBack(good, sample, good.value - sample.value)] };
  }
  counter.fallen = true;
  const detail = `The session's counter fell from ${groupDigits(good.value)} to ${groupDigits(sample.value)}. Only a rise above its highest value counts.`;
  return { doubts: fallen ? [] : [{ kind: "fell", bytes: null, detail }] };
}
