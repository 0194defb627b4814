// Says when a line's stored standing will be out of date, so that finding such lines costs far less than refreshing them.
import { metersOf } from "../ledger/ports.ts";
import { type Due, dueLinesOn, linesShownAsRead } from "../ledger/standings.ts";
import { portUsageOn } from "../ledger/usage.ts";
import type { PortMeter } from "../metering/port.ts";
import { isGap } from "../metering/state.ts";
import { dayNumberAt } from "../rules/calendar.ts";
import type { Direction } from "../rules/facts.ts";
import { bytesToNextPercent } from "../rules/levels.ts";
import type { Site } from "../site/site.ts";
import { isMeteredAt } from "./metered-now.ts";
import type { Standing } from "./standing.ts";

const ALWAYS = { dueMs: 0, dueDay: 0, downDue: 0n, upDue: 0n };

/** `meters` are those of the ports that the line holds today. Only one port is watched, so a bonded line is always due. */
export function nextDue(
  site: Site,
  standing: Standing | undefined,
  meters: (PortMeter | undefined)[],
  nowMs: number,
): Due {
  const [meter] = meters;
  if (!standing || meters.length === 0) return { duePort: null, ...ALWAYS };
  if (!meter?.seen || meters.length > 1) return { duePort: meter?.id ?? 0, ...ALWAYS };
  const dueMs = meter.seen.timeMs;
  const dueDay = dayNumberAt(dueMs, site.zone);
  const used = portUsageOn(site.ledger, meter.id, dueDay);
  const headroom = (direction: Direction) => {
    // A port that is read again after a gap records no change of state if it was carrying traffic.
    if (!isMeteredAt(meter, nowMs) || (meter.seen && isGap(meter.seen, nowMs))) return 1n;
    return standing.summed
      ? (bytesToNextPercent(standing.down.counted) + 1n) / 2n
      : bytesToNextPercent(standing[direction]);
  };
  return { duePort: meter.id, dueMs, dueDay, downDue: used.down + headroom("down"), upDue: used.up + headroom("up") };
}

/** A device to check, and whether it has had readings since it was last checked. */
export interface DeviceCheck {
  device: string;
  isRead: boolean;
}

export function changedLinesOn({ ledger }: Site, { device, isRead }: DeviceCheck, nowMs: number): string[] {
  const isSilent = !isRead && [...metersOf(ledger, device).values()].every(({ seen }) => !seen || isGap(seen, nowMs));
  return isSilent ? linesShownAsRead(ledger, device) : dueLinesOn(ledger, device);
}
