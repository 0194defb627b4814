// Whether a port is being metered at this moment.
import { metersOf, type PortName } from "../ledger/ports.ts";
import type { PortMeter } from "../metering/port.ts";
import { isNotUp, isOverdue } from "../metering/state.ts";
import type { Site } from "../site/site.ts";

/** A port that is out of service carries nothing, so it needs no counters to be metered. */
export function isMeteredAt(port: PortMeter | undefined, nowMs: number): boolean {
  if (!port?.seen || isOverdue(port.seen, port.seen.timeMs, nowMs)) return false;
  return isNotUp(port.seen.status) || !isOverdue(port.seen, port.countedMs, nowMs);
}

const DEVICES_REMEMBERED = 8;

/** Looks up each port's meter. Reuse the result for many lines, so that each device is decoded once. */
export function portMeters({ ledger }: Site): (port: PortName) => PortMeter | undefined {
  const devices = new Map<string, Map<string, PortMeter>>();
  return ({ device, port }) => {
    if (!devices.has(device)) {
      if (devices.size >= DEVICES_REMEMBERED) devices.clear();
      devices.set(device, metersOf(ledger, device));
    }
    return devices.get(device)?.get(port);
  };
}

export type MeteredNow = (port: PortName) => boolean;

/** Share one among many lines, so that each device's meters are unpacked once. */
export function meteredNow({ ledger }: Site, nowMs: number): MeteredNow {
  const devices = new Map<string, Set<string>>();
  return ({ device, port }) => {
    const metered =
      devices.get(device) ??
      new Set(
        [...metersOf(ledger, device).values()].filter((each) => isMeteredAt(each, nowMs)).map(({ name }) => name),
      );
    devices.set(device, metered);
    return metered.has(port);
  };
}
