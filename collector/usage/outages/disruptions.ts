// Maintenance and incidents as each ISP may see them: made up only of its own lines and their times.
import { DAY_MS } from "../../../common/units.ts";
import { type Incident, listIncidents } from "../../ledger/incidents.ts";
import { assignmentsOn } from "../../ledger/inventory.ts";
import { lineOnPort } from "../../ledger/line-down-events.ts";
import { type MaintenanceWindow, windowsAfter } from "../../ledger/maintenance.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { LineSpan } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";
import { type IncidentLine, linesOf } from "./incidents.ts";

const INCIDENTS_LISTED_MS = 7 * DAY_MS;
const MAX_INCIDENTS = 200;

export interface Disruption {
  kind: "maintenance" | "incident";
  id: string;
  isp: string;
  fromMs: number;
  /** Null while an incident has any of the lines down. */
  untilMs: number | null;
  lines: string[];
}

/** Whether a line's time on a device overlaps a window on that device. */
export function overlaps(
  { start, end }: Pick<LineSpan, "start" | "end">,
  window: MaintenanceWindow,
  zone: string,
): boolean {
  return start <= dayAt(window.untilMs - 1, zone) && (end === null || end >= dayAt(window.fromMs, zone));
}

/** Leaves out a line that gave up its port while it was down, since the port's return is then not the line's. */
export function linesStillHeld(site: Site, incident: Incident, nowMs: number): IncidentLine[] {
  return linesOf(site, incident).filter(({ line, port, downMs, upMs }) => {
    const lastDay = dayAt(upMs ?? nowMs, site.zone);
    return (
      lastDay === dayAt(downMs, site.zone) ||
      lineOnPort(site.ledger, { device: incident.device, port }, lastDay)?.line === line
    );
  });
}

/** Windows that have not ended, and the incidents of the last week or still open. One for each ISP, latest first. */
export function disruptions(site: Site, only: string | undefined, nowMs: number): Disruption[] {
  const { ledger, zone } = site;
  function byIsp<Member extends { isp: string; line: string }>(members: Member[]) {
    const isps = new Set(members.map(({ isp }) => isp).filter((isp) => isp === (only ?? isp)));
    return [...isps].map((isp) => {
      const own = members.filter((member) => member.isp === isp);
      return { isp, own, lines: [...new Set(own.map(({ line }) => line))].sort() };
    });
  }
  const planned = windowsAfter(ledger, nowMs).flatMap((window) => {
    const { id, device, fromMs, untilMs } = window;
    const touched = assignmentsOn(ledger, device).filter((held) => overlaps(held, window, zone));
    return byIsp(touched).map(
      ({ isp, lines }): Disruption => ({ kind: "maintenance", id, isp, fromMs, untilMs, lines }),
    );
  });
  const unplanned = listIncidents(ledger, { limit: MAX_INCIDENTS })
    .filter(({ endedMs }) => (endedMs ?? nowMs) > nowMs - INCIDENTS_LISTED_MS)
    .flatMap((incident) =>
      byIsp(linesStillHeld(site, incident, nowMs)).map(({ isp, own, lines }): Disruption => {
        const fromMs = own.reduce((first, { downMs }) => Math.min(first, downMs), Infinity);
        const lastMs = own.reduce((last, { upMs }) => Math.max(last, upMs ?? Infinity), 0);
        return {
          kind: "incident",
          id: String(incident.id),
          isp,
          fromMs,
          untilMs: lastMs === Infinity ? null : lastMs,
          lines,
        };
      }),
    );
  return [...planned, ...unplanned].sort((a, b) => b.fromMs - a.fromMs || a.isp.localeCompare(b.isp));
}
