// Finds the lines whose stored standing is out of date. That costs a small part of working a standing out.
import { type StoredOnPort, type SummaryRow, standingsOnDevice } from "../ledger/standings.ts";
import { portUsageOn } from "../ledger/usage.ts";
import type { PortMeter } from "../metering/port.ts";
import { presentOnPorts } from "../metering/state.ts";
import { dayNumberAt } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { bytesToNextPercent } from "../rules/levels.ts";
import type { Site } from "../site/site.ts";
import { isMeteredAt, portMeters } from "./metered-now.ts";
import type { Standing } from "./standing.ts";

type Due = Pick<SummaryRow, "dueDay" | "downDue" | "upDue">;

/** The fields of a row that follow from the meters of the line's ports. */
export function portFields(meters: (PortMeter | undefined)[], nowMs: number) {
  const { state, downSyncBps, upSyncBps } = presentOnPorts(
    meters.map((meter) => meter?.seen),
    nowMs,
  );
  const unmetered = meters.every((meter) => isMeteredAt(meter, nowMs)) ? (0 as const) : (1 as const);
  return { state: meters.length > 0 ? state : null, downSyncBps, upSyncBps, unmetered };
}

/** The use of the line's port at which its standing will have moved by a per cent. */
export function nextDue(
  { ledger, zone }: Site,
  standing: Standing | undefined,
  meters: (PortMeter | undefined)[],
): Due {
  const [meter] = meters;
  // No reading is of day 0, so this has a bonded line refreshed in every pass.
  if (meters.length > 1) return { dueDay: 0, downDue: null, upDue: null };
  if (!standing || !meter?.seen) return { dueDay: null, downDue: null, upDue: null };
  const dueDay = dayNumberAt(meter.seen.timeMs, zone);
  const used = portUsageOn(ledger, meter.id, dueDay);
  const headroom = (direction: Direction) =>
    standing.summed ? (bytesToNextPercent(standing.down.counted) + 1n) / 2n : bytesToNextPercent(standing[direction]);
  return { dueDay, downDue: used.down + headroom("down"), upDue: used.up + headroom("up") };
}

export function changedLinesOn(site: Site, device: string, nowMs: number): string[] {
  const meterOf = portMeters(site);
  const hasChanged = (row: StoredOnPort) => {
    const meter = meterOf({ device, port: row.port });
    if (row.isDue || row.dueDay !== (meter?.seen ? dayNumberAt(meter.seen.timeMs, site.zone) : null)) return true;
    const { state, downSyncBps, upSyncBps, unmetered } = portFields([meter], nowMs);
    return (
      state !== row.state ||
      downSyncBps !== row.downSyncBps ||
      upSyncBps !== row.upSyncBps ||
      unmetered !== row.unmetered
    );
  };
  return standingsOnDevice(site.ledger, device).flatMap((row) => (hasChanged(row) ? row.line : []));
}
