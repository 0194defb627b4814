// Calculates a demo port's counters at any time, for both the imported history and the live simulated devices.
import { DateTime } from "luxon";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { healthAt } from "./line-health.ts";
import type { PortState } from "./simulator/device.ts";
import { type DemoDevice, type DemoPort, type Months, pseudoRandom } from "./story.ts";

export const SLOT_MS = 30 * MINUTE_MS;

/** The broadband tariffs allow 3,000 bytes a month for each bit per second of ordered speed. */
const LIMIT_BYTES_PER_BPS = 3000;

export type Counters = (timeMs: number) => PortState & { uptimeTicks: number };

export function countersOf(device: DemoDevice, port: DemoPort, months: Months, zone: string): Counters {
  const seed = [...`${device.id}${port.name}`].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0);
  const offsetMs = DateTime.fromMillis(months.nowMs, { zone }).offset * MINUTE_MS;
  const downtimeAt = (timeMs: number) => port.downtimes.find(({ fromMs, toMs }) => fromMs <= timeMs && timeMs < toMs);

  /** Relative traffic level: high in the evening, low before dawn, with random bursts. */
  const activity = (salt: number) => (timeMs: number) => {
    if (downtimeAt(timeMs) ?? downtimeAt(timeMs + SLOT_MS - 1)) return 0;
    const hour = ((timeMs + offsetMs) % DAY_MS) / HOUR_MS;
    const evening = (1.15 + Math.cos(((hour - 19) / 12) * Math.PI)) ** 2;
    const dailyFactor = 0.5 + pseudoRandom(seed + Math.floor(timeMs / DAY_MS));
    return evening * dailyFactor * (0.3 + pseudoRandom(seed * salt + timeMs / SLOT_MS) ** 3);
  };
  const down = accumulate(activity(1), port, port.downBps, 1, months);
  const up = accumulate(activity(7), port, port.upBps, 0.3 + pseudoRandom(seed) / 3, months);

  return (timeMs) => {
    const status = downtimeAt(timeMs)?.status ?? "up";
    const rebooted = timeMs >= device.bootMs && device.bootMs > months.past.startMs;
    const octets = (total: (ms: number) => number) =>
      BigInt(total(timeMs) + (rebooted ? -total(device.bootMs) : seed * 1e8));
    const bootMs = timeMs >= device.bootMs ? device.bootMs : months.past.startMs - 30 * DAY_MS;
    const sync = port.sync && (status === "up" ? port.sync : { downSyncBps: 0, upSyncBps: 0 });
    const uptimeTicks = Math.floor((timeMs - bootMs) / 10);
    return {
      downOctets: octets(device.swapped ? up : down),
      upOctets: octets(device.swapped ? down : up),
      status,
      uptimeTicks,
      ...healthAt(device, port, months, timeMs, uptimeTicks),
      ...sync,
    };
  };
}

/**
 * Returns a function that gives the bytes since the start of last month. `activity` is scaled so that each month uses
 * its share of the limit.
 */
function accumulate(
  activity: (timeMs: number) => number,
  { shares }: DemoPort,
  bps: number,
  weight: number,
  months: Months,
) {
  const { past, present, nowMs } = months;
  const scaleFor = (share: number, fromMs: number, toMs: number) => {
    let sum = 0;
    for (let timeMs = fromMs; timeMs < toMs; timeMs += SLOT_MS)
      sum += activity(timeMs) * Math.min(1, (toMs - timeMs) / SLOT_MS);
    return sum > 0 ? (share * weight * bps * LIMIT_BYTES_PER_BPS) / sum : 0;
  };
  const usual = scaleFor(shares.past, past.startMs, past.endMs);
  const soFar = scaleFor(shares.soFar, present.startMs, nowMs);
  const maxSlotBytes = (0.7 * bps * SLOT_MS) / 8000;
  const totals = [0];
  return (timeMs: number): number => {
    const slots = (timeMs - past.startMs) / SLOT_MS;
    while (totals.length <= slots + 1) {
      const startMs = past.startMs + (totals.length - 1) * SLOT_MS;
      const scale = startMs >= present.startMs && startMs < nowMs ? soFar : usual;
      totals.push((totals.at(-1) ?? 0) + Math.min(maxSlotBytes, activity(startMs) * scale));
    }
    const [before = 0, after = 0] = totals.slice(Math.floor(slots), Math.floor(slots) + 2);
    return Math.floor(before + (after - before) * (slots % 1));
  };
}
