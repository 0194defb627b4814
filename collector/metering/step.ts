// What two readings of one counter prove about the bytes between them.

import type { Reading } from "../../agent/protocol.ts";
import { countsOtherSource } from "../../agent/protocol.ts";
import { MINUTE_MS } from "../../common/units.ts";
import type { CounterFacts } from "./counter-facts.ts";
import { clockStepMs, isAnotherUnit, rebooted, TICK_MS } from "./uptime.ts";

/** One direction of one reading. */
export interface Sample {
  value: bigint;
  bits: 32 | 64;
  timeMs: number;
  /** When the counter first showed this value. */
  sinceMs: number;
  /** The port's running total of time out of service. A step can have carried traffic only in the rest of its time. */
  notUpMs: number;
  uptimeTicks: number | null;
  /** Whether the uptime had advanced with the clock since the reading before. Null if that is not known. */
  keepsTime: boolean | null;
  discontinuityTicks: number | null;
  packets: number | null;
  /** As `shownSpeed` gives it. */
  speedBps: number;
}

/** What is known of a port's speed besides its readings. */
export interface KnownSpeeds {
  orderedBps: number | null;
  /** The device's setting, which overrides every other speed. */
  maxSpeedBps: number | null;
}

/** What is known of the port as a whole when one of its counters is judged. */
export interface Circumstances extends KnownSpeeds {
  facts: CounterFacts;
  /** The port was out of service since the reading before, so it carried nothing. */
  notUp: boolean;
  /** Both counters fell at once, and not by wrapping. */
  cleared: boolean;
  /** The port has just come back into service, and no step is believed that is above this. */
  mostOnReturn: bigint | null;
}

/** `accepted` is a rise that would be refused but for `remeter --accept-refused`. */
export interface Step {
  kind: "still" | "rise" | "accepted" | "restart" | "reboot" | "wrap";
  bytes: bigint;
}

/** Why there is no step. `bytes` is the size of one that was refused. */
export interface NoStep {
  kind: "none";
  reason: "width" | "source" | "zero" | "backwards" | "not-up" | "too-fast" | "one-way-jump" | "another-unit";
  bytes: bigint | null;
}

export const LONGEST_CACHE_MS = 15 * MINUTE_MS;
export const COUNTER_RANGE = { 32: 1n << 32n, 64: 1n << 64n };
/** Devices use all ones for "no value". */
export const ALL_ONES = { 32: COUNTER_RANGE[32] - 1n, 64: COUNTER_RANGE[64] - 1n };
export const UNKNOWN_SPEED_BPS = 10e9;
/** An Ethernet frame with room for tags and ATM cell headers. */
const LARGEST_PACKET_BYTES = 1800n;
const STILL: Step = { kind: "still", bytes: 0n };

export function isUsable(value: bigint | null, bits: 32 | 64): value is bigint {
  return value !== null && value >= 0n && value < ALL_ONES[bits];
}

/** False if the agent read other columns or rows for the two samples, so that their values cannot be compared. */
export function isSameCounter(from: Sample, to: Sample): boolean {
  return from.bits === to.bits && !countsOtherSource(from.discontinuityTicks, to.discontinuityTicks);
}

export function stepBetween(from: Sample, to: Sample, known: Circumstances): Step | NoStep {
  if (!isSameCounter(from, to))
    return { kind: "none", reason: from.bits === to.bits ? "source" : "width", bytes: null };
  if (to.value === from.value) return STILL;
  if (to.value === 0n) return { kind: "none", reason: "zero", bytes: null };
  if (known.notUp) return { kind: "none", reason: "not-up", bytes: null };
  const step: Step | undefined =
    to.value > from.value ? { kind: "rise", bytes: to.value - from.value } : stepDown(from, to, known);
  if (!step) return { kind: "none", reason: "backwards", bytes: null };
  const reason = reasonToRefuse(step, from, to, known);
  if (!reason) return step;
  const accepted =
    known.facts.acceptRefused &&
    step.kind === "rise" &&
    fits(step.bytes, 2 * speedOf(from, to, known), to.timeMs - from.sinceMs);
  return accepted ? { kind: "accepted", bytes: step.bytes } : { kind: "none", reason, bytes: step.bytes };
}

function stepDown(from: Sample, to: Sample, known: Circumstances): Step | undefined {
  const restart = restartBetween(from, to);
  if (restart) return { kind: restart, bytes: to.value };
  const bytes = wrapBetween(from, to, known);
  return bytes === null ? undefined : { kind: "wrap", bytes };
}

/** The width at which the counter wraps. */
export function widthOf({ value, bits }: Sample, facts: CounterFacts): 32 | 64 {
  return facts.wrapsAt32 && value < COUNTER_RANGE[32] ? 32 : bits;
}

/** The bytes that passed if the counter fell by wrapping, or null if the evidence is against a wrap. */
export function wrapBetween(from: Sample, to: Sample, { facts, cleared }: Circumstances): bigint | null {
  const range = COUNTER_RANGE[widthOf(from, facts)];
  const bytes = range - from.value + to.value;
  if (from.packets !== null && to.packets !== null) {
    // Clearing a port's counters clears its packet counters too, and a wrap of the octets does not.
    if (to.packets < from.packets) return null;
    if (bytes <= BigInt(to.packets - from.packets) * LARGEST_PACKET_BYTES) return bytes;
  }
  return !cleared && bytes < range / 2n ? bytes : null;
}

export function restartBetween(
  from: Pick<Sample, "timeMs" | "uptimeTicks" | "discontinuityTicks">,
  to: typeof from,
): "reboot" | "restart" | undefined {
  if (rebooted(from, to)) return "reboot";
  const known = from.discontinuityTicks !== null && to.discontinuityTicks !== null;
  return known && from.discontinuityTicks !== to.discontinuityTicks ? "restart" : undefined;
}

/** The highest of a reading's port speed and sync rates, or 0 when it gave none. */
export function shownSpeed({
  speedBps,
  downSyncBps,
  upSyncBps,
}: Pick<Reading, "speedBps" | "downSyncBps" | "upSyncBps">): number {
  return Math.max(speedBps ?? 0, downSyncBps ?? 0, upSyncBps ?? 0);
}

/** The speed by which a step is judged, given the highest that its readings showed. */
export function judgedSpeed(shownBps: number, { orderedBps, maxSpeedBps }: KnownSpeeds, facts: CounterFacts): number {
  return facts.maxSpeedBps ?? maxSpeedBps ?? (Math.max(shownBps, orderedBps ?? 0) || UNKNOWN_SPEED_BPS);
}

export function speedOf(from: Sample, to: Sample, known: Circumstances): number {
  return judgedSpeed(Math.max(from.speedBps, to.speedBps), known, known.facts);
}

/** The time in which a step's bytes can have passed. A value that stood still may have been cached, so that counts too. */
export function timeToCarry(from: Sample, to: Sample): number {
  const cachedMs = Math.min(from.timeMs - from.sinceMs, LONGEST_CACHE_MS);
  const unseenMs = Math.max(0, clockStepMs(from, to, from.keepsTime) ?? 0);
  return to.timeMs - from.timeMs - (to.notUpMs - from.notUpMs) + cachedMs + unseenMs;
}

/** Whether a speed is enough to carry the bytes in the time, which is taken as at least a minute. */
export function fits(bytes: bigint, speedBps: number, ms: number): boolean {
  return bytes * 8000n <= BigInt(speedBps) * BigInt(Math.max(ms, MINUTE_MS));
}

/** A port is allowed twice its speed, because polls and a device's updates of its counters are not evenly spaced. */
export function reasonToRefuse(
  { kind, bytes }: Step,
  from: Sample,
  to: Sample,
  known: Circumstances,
): NoStep["reason"] | undefined {
  if (isAnotherUnit(from, to, from.keepsTime)) return "another-unit";
  const speedBps = speedOf(from, to, known);
  const ms = timeToCarry(from, to);
  if (!fits(bytes, 2 * speedBps, kind === "reboot" ? Math.min(ms, (to.uptimeTicks ?? 0) * TICK_MS) : ms)) {
    return "too-fast";
  }
  const isJump = known.mostOnReturn !== null && bytes > known.mostOnReturn && !fits(bytes, speedBps, MINUTE_MS);
  return isJump ? "one-way-jump" : undefined;
}

/** Whether a 32-bit counter had time for half its range, so that the step is only a lower bound. */
export function mayHaveWrappedUnseen(from: Sample, to: Sample, known: Circumstances): boolean {
  return widthOf(to, known.facts) === 32 && (speedOf(from, to, known) / 8000) * (to.timeMs - from.timeMs) >= 2 ** 31;
}

/**
 * When the time that a step accounts for begins. What passed before a restart is lost with the old count, and time out
 * of service has been accounted for already.
 */
export function coveredSince(step: Step, from: Sample, to: Sample): number {
  const sinceMs = from.timeMs + to.notUpMs - from.notUpMs;
  if (step.kind !== "reboot" && step.kind !== "restart") return sinceMs;
  const restartedTicks = step.kind === "reboot" ? 0 : (to.discontinuityTicks ?? 0);
  return Math.max(sinceMs, to.timeMs - Math.max(0, (to.uptimeTicks ?? 0) - restartedTicks) * TICK_MS);
}
