// What two readings of one counter prove about the bytes between them.
import { MINUTE_MS } from "../../common/units.ts";

/** One direction of one reading. */
export interface Sample {
  value: bigint;
  bits: 32 | 64;
  timeMs: number;
  /** When the counter first showed this value. */
  sinceMs: number;
  uptimeTicks: number | null;
  discontinuityTicks: number | null;
  /** The highest of the reading's port speed and sync rates, or 0 when it gave none. */
  speedBps: number;
}

/** What is known of a port's speed besides its readings. */
export interface KnownSpeeds {
  orderedBps: number | null;
  /** The device's setting, which overrides every other speed. */
  maxSpeedBps: number | null;
}

export interface Step {
  kind: "still" | "rise" | "restart" | "reboot" | "wrap";
  bytes: bigint;
}

/** Why there is no step. `bytes` is the size of one that the port could not have carried. */
export interface NoStep {
  kind: "none";
  reason: "width" | "zero" | "backwards" | "too-fast";
  bytes: bigint | null;
}

const TICK_MS = 10;
const UPTIME_LAP_TICKS = 2 ** 32;
const UPTIME_SLACK_TICKS = (5 * MINUTE_MS) / TICK_MS;
const LONGEST_CACHE_MS = 15 * MINUTE_MS;
const UNKNOWN_SPEED_BPS = 10e9;
const LAP = { 32: 1n << 32n, 64: 1n << 64n };
const ALL_ONES = { 32: LAP[32] - 1n, 64: LAP[64] - 1n };
const STILL: Step = { kind: "still", bytes: 0n };

/** Devices use all ones for "no value". */
export function isUsable(value: bigint | null, bits: 32 | 64): value is bigint {
  return value !== null && value >= 0n && value < ALL_ONES[bits];
}

export function stepBetween(from: Sample, to: Sample, speeds: KnownSpeeds): Step | NoStep {
  if (from.bits !== to.bits) return { kind: "none", reason: "width", bytes: null };
  if (to.value === from.value) return STILL;
  if (to.value === 0n) return { kind: "none", reason: "zero", bytes: null };
  const step = to.value > from.value ? { kind: "rise" as const, bytes: to.value - from.value } : stepDown(from, to);
  if (!step) return { kind: "none", reason: "backwards", bytes: null };
  return couldCarry(step, from, to, speeds) ? step : { kind: "none", reason: "too-fast", bytes: step.bytes };
}

function stepDown(from: Sample, to: Sample): Step | undefined {
  const restart = restartBetween(from, to);
  if (restart) return { kind: restart, bytes: to.value };
  const bytes = LAP[to.bits] - from.value + to.value;
  return bytes < LAP[to.bits] / 2n ? { kind: "wrap", bytes } : undefined;
}

export function restartBetween(from: Sample, to: Sample): "reboot" | "restart" | undefined {
  if (rebooted(from, to)) return "reboot";
  const known = from.discontinuityTicks !== null && to.discontinuityTicks !== null;
  return known && from.discontinuityTicks !== to.discontinuityTicks ? "restart" : undefined;
}

function rebooted(from: Sample, to: Sample): boolean {
  // Some devices answer 0, or one figure for ever.
  if (!to.uptimeTicks || to.uptimeTicks === from.uptimeTicks) return false;
  const passedTicks = (to.timeMs - from.timeMs) / TICK_MS;
  if (to.uptimeTicks >= passedTicks) return false;
  // Uptime itself wraps after 497 days.
  const expectedTicks = (from.uptimeTicks ?? 0) + passedTicks - UPTIME_LAP_TICKS;
  return !(from.uptimeTicks && expectedTicks >= 0 && Math.abs(expectedTicks - to.uptimeTicks) <= UPTIME_SLACK_TICKS);
}

function speedOf(from: Sample, to: Sample, { orderedBps, maxSpeedBps }: KnownSpeeds): number {
  return maxSpeedBps ?? (Math.max(from.speedBps, to.speedBps, orderedBps ?? 0) || UNKNOWN_SPEED_BPS);
}

/** A port could carry twice its speed. A value that stood still may have been cached, so that time counts too. */
function couldCarry(step: Step, from: Sample, to: Sample, speeds: KnownSpeeds): boolean {
  const cachedMs = Math.min(from.timeMs - from.sinceMs, LONGEST_CACHE_MS);
  const spanMs = step.kind === "reboot" ? (to.uptimeTicks ?? 0) * TICK_MS : to.timeMs - from.timeMs + cachedMs;
  // bytes × 8 bits × 1000 ms ≤ 2 × speed × time
  return step.bytes * 4000n <= BigInt(speedOf(from, to, speeds)) * BigInt(Math.max(spanMs, MINUTE_MS));
}

/** Whether a 32-bit counter had time for half a lap, so that the step is only a lower bound. */
export function mayHaveLapped(from: Sample, to: Sample, speeds: KnownSpeeds): boolean {
  return to.bits === 32 && (speedOf(from, to, speeds) / 8000) * (to.timeMs - from.timeMs) >= 2 ** 31;
}

/** When the time that a step accounts for begins: what passed before a restart is lost with the old count. */
export function coveredSince(step: Step, from: Sample, to: Sample): number {
  const uptimeTicks = to.uptimeTicks ?? 0;
  if (step.kind === "reboot") return to.timeMs - uptimeTicks * TICK_MS;
  if (step.kind !== "restart") return from.timeMs;
  const agoMs = Math.max(0, uptimeTicks - (to.discontinuityTicks ?? 0)) * TICK_MS;
  return Math.max(from.timeMs, to.timeMs - agoMs);
}
