// What a device's uptime says about the time between two readings.
import { DAY_MS, MINUTE_MS } from "../../common/units.ts";

export interface Uptime {
  timeMs: number;
  uptimeTicks: number | null;
}

export const TICK_MS = 10;
/** Uptime is a 32-bit count of ticks, so it wraps after 497 days. */
const UPTIME_WRAP_MS = 2 ** 32 * TICK_MS;
const WRAP_SLACK_MS = 5 * MINUTE_MS;
/** Two agents' clocks may each be five minutes off. */
const CLOCKS_SLACK_MS = 10 * MINUTE_MS;
const FEW_POLLS_MS = 15 * MINUTE_MS;
const JITTER_MS = 5000;
const DRIFT_SHARE = 0.1;

/** How far the uptime at `to` is ahead of where the time that passed would put it. Null when it says nothing. */
export function uptimeAheadMs(from: Uptime, to: Uptime): number | null {
  // Some devices answer 0, or one figure for ever.
  if (!from.uptimeTicks || !to.uptimeTicks || to.uptimeTicks === from.uptimeTicks) return null;
  const aheadMs = (to.uptimeTicks - from.uptimeTicks) * TICK_MS - (to.timeMs - from.timeMs);
  return aheadMs - Math.round(aheadMs / UPTIME_WRAP_MS) * UPTIME_WRAP_MS;
}

export function rebooted(from: Uptime, to: Uptime): boolean {
  if (!to.uptimeTicks || to.uptimeTicks === from.uptimeTicks) return false;
  if (to.uptimeTicks * TICK_MS >= to.timeMs - from.timeMs) return false;
  const wrapped = (from.uptimeTicks ?? 0) * TICK_MS + to.timeMs - from.timeMs >= UPTIME_WRAP_MS;
  return !(wrapped && Math.abs(uptimeAheadMs(from, to) ?? Number.POSITIVE_INFINITY) <= WRAP_SLACK_MS);
}

/** Whether the uptime advanced with the clock. Null if either reading has no uptime. */
export function keptTime(from: Uptime, to: Uptime): boolean | null {
  if (!from.uptimeTicks || !to.uptimeTicks) return null;
  const aheadMs = uptimeAheadMs(from, to);
  return aheadMs !== null && Math.abs(aheadMs) <= JITTER_MS + DRIFT_SHARE * (to.timeMs - from.timeMs);
}

/**
 * How much more time passed than the readings' clock shows, if that clock was stepped between them; otherwise null. It
 * was stepped if the readings follow each other by the uptime, or by the clock with the uptime under a day ahead.
 */
export function clockStepMs(from: Uptime, to: Uptime, keepsTime: boolean | null): number | null {
  const aheadMs = keepsTime ? uptimeAheadMs(from, to) : null;
  if (aheadMs === null || Math.abs(aheadMs) <= CLOCKS_SLACK_MS) return null;
  const passedMs = to.timeMs - from.timeMs;
  const shorterMs = Math.min(passedMs, passedMs + aheadMs);
  return shorterMs > 0 && shorterMs <= FEW_POLLS_MS && aheadMs < DAY_MS ? aheadMs : null;
}

/**
 * Whether another unit answered at `to`: the uptime fits neither the time that passed nor a reboot. `keepsTime` is what
 * `keptTime` gave for the readings before `from`. Without that test, a device whose uptime runs at the wrong rate would
 * look like another unit at every poll.
 */
export function isAnotherUnit(from: Uptime, to: Uptime, keepsTime: boolean | null): boolean {
  const aheadMs = keepsTime === false ? null : uptimeAheadMs(from, to);
  if (aheadMs === null || Math.abs(aheadMs) <= CLOCKS_SLACK_MS + DRIFT_SHARE * (to.timeMs - from.timeMs)) return false;
  if (rebooted(from, to) || clockStepMs(from, to, keepsTime) !== null) return false;
  return keepsTime ?? ((to.uptimeTicks ?? 0) - (from.uptimeTicks ?? 0)) * TICK_MS > to.timeMs - from.timeMs;
}
