// Keeps metering right when the collector's clock jumps. Under `linemeter run` the agent shares that clock, so no
// comparison of the two clocks can refuse the readings that it dates wrongly.
import type { Reading } from "../../agent/protocol.ts";
import { DAY_MS, formatDuration, groupDigits, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { clearAlarm, raiseAlarm, raisedAlarms } from "../ledger/alarms.ts";
import { audit } from "../ledger/audit.ts";
import { chunkGroups, lastTimeThrough, rewriteChunks } from "../ledger/chunks.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { noteEarlierReading, portRecord } from "../ledger/ports.ts";
import { emptyJournal, noteBulkChange, portReadings } from "../ledger/readings.ts";
import type { RawReading } from "../ledger/readings-format.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { queueSeriesDeletion } from "../ledger/series-deletions.ts";
import { lastShown } from "../metering/counter.ts";
import type { PortMeter } from "../metering/port.ts";
import { rebooted, TICK_MS, uptimeAheadMs } from "../metering/uptime.ts";
import type { DeviceMeters } from "./device-meters.ts";
import { meterAgain } from "./replay.ts";

/** How far ahead of the collector's clock a reading may be. */
export const MAX_AHEAD_MS = 5 * MINUTE_MS;
const UPTIME_JITTER_MS = 15_000;
/** With no earlier reading to go by, a clock that has gone back is believed once it has stayed there this long. */
const BELIEVED_AFTER_MS = HOUR_MS;

const [BEHIND, WAS_AHEAD, JUMPED] = ["clock-set-back", "clock-was-ahead", "clock-jumped"];
const SUBJECT = "collector";

/** Whether a reading is late only because the collector's clock, which is still behind, dated it. */
export function isFromSlowClock(port: PortMeter, reading: Reading, nowMs: number): boolean {
  return (port.seen?.timeMs ?? 0) > nowMs && nowMs - reading.timeMs <= MAX_AHEAD_MS;
}

/**
 * Whether the device's uptime contradicts the time of a late reading. Put in the wrong place among the others, its bytes
 * could be counted a second time.
 */
export function isMisdated(port: PortMeter, reading: Reading): boolean {
  const counter = port.down ?? port.up;
  const latest = counter && lastShown(counter);
  const aheadMs = latest?.keepsTime && !rebooted(reading, latest) ? uptimeAheadMs(reading, latest) : null;
  if (!latest || aheadMs === null) return false;
  const passedMs = latest.timeMs - reading.timeMs;
  const wasTakenLater = aheadMs + passedMs < -UPTIME_JITTER_MS;
  return wasTakenLater || Math.abs(aheadMs) > MAX_AHEAD_MS + passedMs / 100;
}

/**
 * Deals with stored readings that are dated after the collector's clock. If the clock was ahead when they were taken,
 * they are dated again. If it is behind now, they stay, and new readings are passed over until it is right. `fresh` is
 * the device's newest reading. Returns whether the meters changed.
 */
export function mendFutureReadings(device: DeviceMeters, fresh: Reading, nowMs: number): boolean {
  const { ledger } = device.site;
  const ahead = [...device.ports.values()].filter((port) => (port.seen?.timeMs ?? 0) > nowMs + MAX_AHEAD_MS);
  const [oldest] = ahead;
  if (!oldest?.seen || nowMs - fresh.timeMs > MAX_AHEAD_MS) return false;
  const offBy = formatDuration(oldest.seen.timeMs - nowMs);
  if (!clockWasAhead(device, oldest, nowMs)) {
    const cause = `The collector's clock is ${offBy} behind its latest readings, so new readings are passed over`;
    const remedy = "Set the clock by NTP. Metering then goes on by itself, and the counters cover the gap";
    raiseAlarm(ledger, { kind: BEHIND, subject: SUBJECT, severity: "fault", cause, remedy }, nowMs);
    return false;
  }

  emptyJournal(ledger, device.id, seriesCursor(ledger).journalId);
  const total = { redated: 0, dropped: 0 };
  for (const port of ahead) redate(device, port, fresh, nowMs, total);
  noteBulkChange(ledger);
  const reason = `${groupDigits(total.redated)} readings were dated again by the device's uptime, and ${groupDigits(total.dropped)} dropped`;
  audit(ledger, { actor: "metering", nowMs }, { action: "readings.redated", subject: device.name, reason });
  const cause = `The collector's clock was ${offBy} ahead. The readings of that time have been corrected`;
  const remedy = "Keep the clock set by NTP. `linemeter audit` lists the devices";
  raiseAlarm(ledger, { kind: WAS_AHEAD, subject: SUBJECT, severity: "warning", cause, remedy }, nowMs);
  clearAlarm(ledger, JUMPED, SUBJECT);
  return true;
}

/** A clock that was ahead left a gap in the readings, which reaches to now and has room for those dated in the future. */
function clockWasAhead({ site: { ledger }, id: deviceId }: DeviceMeters, port: PortMeter, nowMs: number): boolean {
  const key = { deviceId, portId: port.id };
  const future = portReadings(ledger, key, nowMs + 1, Number.MAX_SAFE_INTEGER);
  const longestStepMs = 3 * (port.seen?.intervalMs ?? 0);
  const polledMs = future.reduce(
    (sum, { timeMs }, at) => sum + Math.min(longestStepMs, timeMs - (future[at - 1]?.timeMs ?? timeMs)),
    0,
  );
  if (portRecord(ledger, port.id).firstSeenMs <= nowMs)
    return portReadings(ledger, key, nowMs - polledMs, nowMs + 1).length === 0;
  const behindSinceMs = raisedAlarms(ledger, nowMs).find(({ kind }) => kind === BEHIND)?.firstMs ?? nowMs;
  return nowMs - behindSinceMs > Math.max(BELIEVED_AFTER_MS, polledMs);
}

/** A reading without an uptime cannot be dated, and is dropped. The step across it then covers its bytes. */
function redate(
  device: DeviceMeters,
  port: PortMeter,
  fresh: Reading,
  nowMs: number,
  total: { redated: number; dropped: number },
) {
  const { ledger } = device.site;
  const lastMs = port.seen?.timeMs ?? nowMs;
  let [earliestMs, reachedMs] = [fresh.timeMs, lastTimeThrough(ledger, port.id, nowMs)];
  for (const { ids, readings } of [...chunkGroups(ledger, port.id, nowMs + 1)]) {
    const kept = readings.flatMap((raw): RawReading[] => {
      if (raw.timeMs <= nowMs) return [raw];
      const agoMs = raw.uptimeTicks && fresh.uptimeTicks ? (fresh.uptimeTicks - raw.uptimeTicks) * TICK_MS : 0;
      const fits = agoMs > 0 && fresh.timeMs - agoMs > reachedMs;
      total[fits ? "redated" : "dropped"]++;
      if (!fits) return [];
      reachedMs = fresh.timeMs - agoMs;
      earliestMs = Math.min(earliestMs, reachedMs);
      return [{ ...raw, timeMs: reachedMs }];
    });
    rewriteChunks(ledger, port.id, ids, kept, nowMs);
  }
  noteEarlierReading(ledger, port.id, earliestMs);
  queueSeriesDeletion(ledger, { device: device.name, port: port.name }, port.id, { firstMs: nowMs + 1, lastMs });
  meterAgain(device, port, earliestMs, nowMs);
}

/** Call it with how far the wall clock has just moved against the monotonic clock. */
export function noteClockJump(ledger: Ledger, jumpMs: number, nowMs: number): void {
  if (Math.abs(jumpMs) <= MAX_AHEAD_MS) return;
  ledger.write(() => {
    const wasBehind = raisedAlarms(ledger, 0).some(({ kind }) => kind === BEHIND);
    clearAlarm(ledger, jumpMs > 0 ? BEHIND : JUMPED, SUBJECT);
    if (jumpMs < 0 || wasBehind) return;
    const cause = `The collector's clock jumped ${formatDuration(jumpMs)} ahead, so retention and automatic closing wait`;
    const remedy = "If the clock is wrong, set it by NTP. If it is right, run `linemeter status clear`, or wait a day";
    raiseAlarm(ledger, { kind: JUMPED, subject: SUBJECT, severity: "fault", cause, remedy }, nowMs);
  });
}

/** Whether work that cannot be undone, and that goes by the date, should wait. */
export function isClockInDoubt(ledger: Ledger, nowMs: number): boolean {
  return raisedAlarms(ledger, nowMs).some(({ kind }) => kind === JUMPED);
}

/** An agent that booted without a clock would spread a port's first step over decades. */
export const OLDEST_POLL_MS = 366 * DAY_MS;

export function isBelievableTime(timeMs: number, nowMs: number): boolean {
  return timeMs <= nowMs + MAX_AHEAD_MS && timeMs > nowMs - OLDEST_POLL_MS;
}
