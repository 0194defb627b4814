// How much of the time lines were up. Time without readings is shown separately, and counts as neither up nor down.

import { Exact } from "../../../common/units.ts";
import { findLine } from "../../ledger/inventory.ts";
import { isRestricted } from "../../ledger/measures.ts";
import { lineIdsOnDevice, soldDevices } from "../../ledger/standings.ts";
import { presentOnPorts } from "../../metering/state.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import { hasPort, portsOf } from "../../rules/facts.ts";
import type { Period } from "../../rules/periods.ts";
import { spanOn, spansIn } from "../../rules/service.ts";
import { type Isp, periodOrCurrent } from "../../site/isps.ts";
import type { Site } from "../../site/site.ts";
import { lastPortStates, lineStates } from "./states.ts";

export const TIME_KINDS = ["up", "down", "maintenance", "disabled", "unknown"] as const;

/** Milliseconds of each kind. `down` leaves out planned maintenance. */
export type Times = Record<(typeof TIME_KINDS)[number], number>;

export interface LineAvailability {
  line: string;
  isp: string;
  period: string;
  times: Times;
  /** The present sync rates of a line that is up; null where the device gives none. */
  downSyncBps: number | null;
  upSyncBps: number | null;
  /** The line syncs below its ordered speed, in either direction. */
  slowSync: boolean;
}

export interface IspAvailability {
  isp: string;
  period: string;
  lines: number;
  slowLines: number;
  times: Times;
}

const noTime = (): Times => ({ up: 0, down: 0, maintenance: 0, disabled: 0, unknown: 0 });

/** Up as a share of up and down, rounded down to a thousandth of a per cent. Null when neither was seen. */
export function availablePercent({ up, down }: Times): number | null {
  return up + down > 0
    ? new Exact(up)
        .times(100_000)
        .dividedToIntegerBy(up + down)
        .toNumber() / 1000
    : null;
}

export function lineAvailability(
  site: Site,
  line: Line,
  period: Period,
  nowMs: number,
  lastStateOf = lastPortStates(site),
): LineAvailability {
  const times = noTime();
  for (const { state, fromMs, toMs, plannedMs } of lineStates(site, line, period, nowMs, lastStateOf)) {
    times[state] += toMs - fromMs - plannedMs;
    times.maintenance += plannedMs;
  }
  return { line: line.id, isp: line.isp, period: period.name, times, ...presentSync(site, line, nowMs, lastStateOf) };
}

export function presentSync(site: Site, line: Line, nowMs: number, lastStateOf: ReturnType<typeof lastPortStates>) {
  const span = spanOn(line, dayAt(nowMs, site.zone));
  const { downSyncBps, upSyncBps } = presentOnPorts(span ? portsOf(span).map(lastStateOf) : [], nowMs);
  const isBelow = !!span && ((downSyncBps ?? span.downBps) < span.downBps || (upSyncBps ?? span.upBps) < span.upBps);
  // A restricted line is slow on purpose.
  const slowSync = isBelow && !isRestricted(site.ledger, line.id);
  return { downSyncBps, upSyncBps, slowSync };
}

/** Every line in service in its ISP's period, a device at a time. ISPs that `periods` lacks are left out. */
export function* availabilities(site: Site, periods: Map<string, Period>, nowMs: number): Generator<LineAvailability> {
  const lastStateOf = lastPortStates(site);
  for (const device of soldDevices(site.ledger)) {
    if (!hasPort({ device })) continue;
    for (const id of lineIdsOnDevice(site.ledger, device).sort()) {
      const line = findLine(site.ledger, id);
      const period = line && periods.get(line.isp);
      if (period && spansIn(line, period).at(-1)?.device === device)
        yield lineAvailability(site, line, period, nowMs, lastStateOf);
    }
  }
}

/** Each ISP's period with this name, or by default its current one. */
export function periodsAsked(
  site: Site,
  isps: Iterable<Isp>,
  name: string | undefined,
  nowMs: number,
): Map<string, Period> {
  return new Map([...isps].map((isp) => [isp.id, periodOrCurrent(site, isp, name, nowMs)]));
}

/** Adds up lines by ISP. The lines can be added in several parts. */
export class AvailabilitySums {
  readonly #sums = new Map<string, IspAvailability>();

  add(lines: Iterable<LineAvailability>): this {
    for (const { isp, period, times, slowSync } of lines) {
      const sum = this.#sums.get(isp) ?? { isp, period, lines: 0, slowLines: 0, times: noTime() };
      sum.lines++;
      sum.slowLines += Number(slowSync);
      for (const kind of TIME_KINDS) sum.times[kind] += times[kind];
      this.#sums.set(isp, sum);
    }
    return this;
  }

  byIsp(): IspAvailability[] {
    return [...this.#sums.values()].sort((a, b) => a.isp.localeCompare(b.isp));
  }
}
