// Works through the ports that wait to be metered again. Each slice is one short transaction, so polling goes on
// meanwhile, and whatever a crash interrupts is still in the queue.

import { setTimeout as sleep } from "node:timers/promises";
import { isLocked } from "../../common/lock.ts";
import { findSource } from "../ledger/radius-sources.ts";
import { emptyJournal } from "../ledger/readings.ts";
import { queuedDevices, queuedPorts, takeFromQueue } from "../ledger/remeter-queue.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { collectorLock } from "../site/lock.ts";
import type { Site } from "../site/site.ts";
import { DeviceMeters } from "./device-meters.ts";
import { meterSessionsAgain } from "./radius/replay.ts";
import { meterAgain } from "./replay.ts";

export const SLICE_MS = 100;
/** A process that waits for the lock tries again every 25 ms for this long, and then every 50 to 100 ms. */
const EAGER_WAIT_MS = 125;

/** Returns the pause to take between slices. Only a running collector needs one: commands wait much longer for the lock. */
export function pauseBetweenSlices({ settings }: Site): () => Promise<void> {
  let hasCollector: boolean | undefined;
  let resumedAt = performance.now();
  return async () => {
    hasCollector ??= isLocked(collectorLock(settings));
    await sleep(!hasCollector ? 0 : performance.now() - resumedAt < EAGER_WAIT_MS ? 25 : 100);
    resumedAt = performance.now();
  };
}

export interface CatchUpOptions {
  stopping?: AbortSignal;
  onProgress?(done: number, total: number): void;
}

/** Meters again the ports that are in the queue now. Returns how many there were. */
export async function catchUp(site: Site, { stopping, onProgress }: CatchUpOptions = {}): Promise<number> {
  const devices = queuedDevices(site.ledger);
  const total = devices.reduce((sum, { ports }) => sum + ports, 0);
  const pause = pauseBetweenSlices(site);
  let done = 0;
  for (const { device } of devices) {
    const waiting = queuedPorts(site.ledger, device);
    while (waiting.length > 0 && !stopping?.aborted) {
      if (done > 0) await pause();
      done += waiting.splice(0, meterQueuedPorts(site, device, waiting, SLICE_MS)).length;
      onProgress?.(Math.min(done, total), total);
    }
  }
  return done;
}

/** Meters again those of `ports` that are queued, in one transaction. Returns how many it got through in `limitMs`. */
export function meterQueuedPorts(
  site: Site,
  name: string,
  ports: string[],
  limitMs = Number.POSITIVE_INFINITY,
): number {
  const { ledger } = site;
  return ledger.write(() => {
    const [source, nowMs] = [findSource(ledger, name), Date.now()];
    if (source) return within(limitMs, ports, (port) => meterSessionsAgain(site, source, port, nowMs));
    const device = new DeviceMeters(site, name);
    emptyJournal(ledger, device.id, seriesCursor(ledger).journalId);
    const done = within(limitMs, ports, (port) => {
      const meter = device.ports.get(port);
      const fromMs = meter && takeFromQueue(ledger, meter.id);
      if (meter && fromMs !== undefined) meterAgain(device, meter, fromMs, nowMs);
    });
    device.save();
    return done;
  });
}

/** Does `work` on at least one port, and returns how many it got through in the time. */
function within(limitMs: number, ports: string[], work: (port: string) => void): number {
  const stopAt = performance.now() + limitMs;
  let done = 0;
  for (const port of ports) {
    work(port);
    done++;
    if (performance.now() >= stopAt) break;
  }
  return done;
}
