// Calculates a demo port's line health at any time, for both its history and the live simulated devices.
import type { HealthReading } from "../../agent/protocol.ts";
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import type { PortState } from "./simulator/device.ts";
import { type DemoDevice, type DemoPort, type Months, pseudoRandom } from "./story.ts";

/** How long a failing line has been getting worse, and how often it has retrained since. */
const FAILING_MS = 4 * DAY_MS;
const RETRAIN_EVERY_MS = 110 * 60_000;

type Health = Pick<PortState, "health" | "lastChangeTicks">;

export function healthAt(
  device: DemoDevice,
  port: DemoPort,
  { nowMs }: Months,
  timeMs: number,
  uptimeTicks: number,
): Health {
  const seed = device.ports.indexOf(port) + 400;
  const onsetMs = nowMs - FAILING_MS;
  const decline = port.isFailing ? Math.min(1, Math.max(0, (timeMs - onsetMs) / (FAILING_MS / 2))) : 0;
  const retrains = decline > 0 && port.sync ? Math.floor((timeMs - onsetMs) / RETRAIN_EVERY_MS) : 0;
  const changes = [
    ...port.downtimes.flatMap(({ fromMs, toMs }) => [fromMs, toMs]),
    retrains && onsetMs + retrains * RETRAIN_EVERY_MS,
  ];
  const changedMs = Math.max(...changes.filter((ms) => ms <= timeMs));
  const lastChangeTicks = Math.max(0, Math.floor((changedMs - (timeMs - uptimeTicks * 10)) / 1000) * 100);
  const noise = pseudoRandom(seed + Math.floor(timeMs / HOUR_MS)) - 0.5;
  const tenths = (value: number) => Math.round(value * 10) / 10;
  if (device.kind === "olt")
    return { health: { receivePowerDbm: tenths(-19 - 4 * pseudoRandom(seed) - 8 * decline + noise / 3) } };
  if (!port.sync) return { lastChangeTicks };

  const { downSyncBps, upSyncBps } = port.sync;
  const isLong = downSyncBps < port.downBps;
  // Interference rises each night.
  const nightly = Math.sin((2 * Math.PI * timeMs) / DAY_MS) * (0.5 + decline / 2);
  const marginDb = (isLong ? 6.5 : 9 + 4 * pseudoRandom(seed)) * (1 - 0.75 * decline) + nightly + noise / 2;
  const attenuationDb = (isLong ? 47 : 14 + 16 * pseudoRandom(seed + 50)) + 7 * decline;
  const attainable = (syncBps: number) => Math.round((syncBps * (1 + (marginDb - 6) / 20)) / 4000) * 4000;
  const health = {
    downMarginDb: tenths(marginDb),
    upMarginDb: tenths(marginDb / 2 + 5),
    downAttenuationDb: tenths(attenuationDb),
    upAttenuationDb: tenths(attenuationDb * 0.55),
    downAttainableBps: attainable(downSyncBps),
    upAttainableBps: attainable(upSyncBps),
    retrains: retrains + port.downtimes.filter(({ toMs }) => toMs <= timeMs).length,
  };
  return { health, lastChangeTicks };
}

/** What an agent would have read of a port's line health at this time. */
export function pastHealth(port: DemoPort, state: PortState & { uptimeTicks: number }, timeMs: number): HealthReading {
  const { status = "up", uptimeTicks, lastChangeTicks, health } = state;
  const figures = status === "up" ? health : { retrains: health?.retrains };
  return { ...figures, port: port.name, timeMs, status, uptimeTicks, lastChangeTicks };
}
