// An incident is evidence. It earns credit only once staff turn it into outage reports.

import { Failure, quote } from "../../../common/failure.ts";
import type { Saved } from "../../inventory/entry-store.ts";
import { saveOutage } from "../../inventory/outages.ts";
import type { Author } from "../../ledger/audit.ts";
import { findIncident, type Incident } from "../../ledger/incidents.ts";
import { findLine, findOutage, findOutageReport } from "../../ledger/inventory.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { lineOnPort, type PortOutage, portOutagesOf } from "../../ledger/line-down-events.ts";
import { portStateChanges } from "../../ledger/port-states.ts";
import { findPort } from "../../ledger/ports.ts";
import { dayAt } from "../../rules/calendar.ts";
import { type Cause, type OutageReport, type PortName, portsOf } from "../../rules/facts.ts";
import { likelyCause } from "../../rules/incident-cause.ts";
import { rulebookOn } from "../../rules/rulebook.ts";
import { spanOn } from "../../rules/service.ts";
import { ispNamed, type Site } from "../../site/site.ts";

export interface IncidentLine extends PortOutage {
  line: string;
  isp: string;
}

export interface Reporting {
  /** Only this ISP's lines. */
  isp?: string;
  /** By default `maintenance` in a planned window, and `company` for any other network fault. */
  cause?: Cause;
  /** When the credit's clock starts. By default, when each line was first seen down. */
  reportedMs?: number;
}

/** The id of the reports made from an incident. */
export function outageIdOf(incidentId: number): string {
  return `incident-${incidentId}`;
}

export function isFromIncident(outageId: string): boolean {
  return /^incident-\d+$/.test(outageId);
}

/** Finds an incident by its number as typed. */
export function incidentNamed(site: Site, text: string): Incident {
  if (/^\d{1,15}$/.test(text)) return incidentNumbered(site, Number(text));
  const remedy = "Give its number; `linemeter incidents` lists them";
  throw new Failure({ cause: `there is no incident ${quote(text)}`, remedy }, "missing");
}

function incidentNumbered({ ledger }: Site, id: number): Incident {
  const incident = findIncident(ledger, id);
  if (incident) return incident;
  throw new Failure({ cause: `there is no incident ${id}`, remedy: "`linemeter incidents` lists them" }, "missing");
}

/** Ports are matched to lines on each call, so that corrections to the inventory take effect. */
export function linesOf({ ledger, zone }: Site, { id, device }: Incident): IncidentLine[] {
  const found = new Map<string, IncidentLine>();
  for (const event of portOutagesOf(ledger, id)) {
    const day = dayAt(event.downMs, zone);
    const holder = lineOnPort(ledger, { device, port: event.port }, day);
    const line = holder && !found.has(holder.line) && findLine(ledger, holder.line);
    const span = line && spanOn(line, day);
    if (!holder || !span) continue;
    const others = portsOf(span).filter((other) => other.device !== device || other.port !== event.port);
    const outage = others.reduce<PortOutage | undefined>((part, other) => part && whileOut(ledger, other, part), event);
    if (outage) found.set(holder.line, { ...outage, ...holder });
  }
  return [...found.values()];
}

/** The part of a port's outage in which a port that is bonded to it was out too, if there is one. */
function whileOut(ledger: Ledger, bonded: PortName, outage: PortOutage): PortOutage | undefined {
  const key = findPort(ledger, bonded);
  const changes = key
    ? portStateChanges(ledger, key.portId, outage.downMs, outage.upMs ?? Number.MAX_SAFE_INTEGER)
    : [];
  const out = changes.find(({ state }) => state === "down" || state === "disabled");
  const back = out && changes.find(({ state, sinceMs }) => state === "up" && sinceMs > out.sinceMs);
  return out && { ...outage, downMs: Math.max(outage.downMs, out.sinceMs), upMs: back?.sinceMs ?? outage.upMs };
}

/** Files a report for each of the incident's lines. Doing it again keeps what staff have since entered. */
export function reportIncident(
  site: Site,
  id: number,
  { isp, cause, reportedMs }: Reporting,
  author: Author,
): Saved<OutageReport>[] {
  if (isp !== undefined) ispNamed(site, isp);
  return site.ledger.write(() => {
    const incident = incidentNumbered(site, id);
    const lines = linesOf(site, incident).filter((member) => member.isp === (isp ?? member.isp));
    if (lines.length === 0) {
      throw new Failure({
        cause: `incident ${id} has no such lines`,
        remedy: `\`linemeter incidents show ${id}\` lists its lines`,
      });
    }
    return lines.map(({ line, isp: holder, downMs, upMs }) => {
      const before = findOutageReport(site.ledger, outageIdOf(id), line);
      if (!before && reportedMs === undefined) checkCreditedFromDetection(site, holder, downMs);
      const report = {
        id: outageIdOf(id),
        line,
        beganMs: before?.beganMs ?? downMs,
        // Polling may see a line down only after the ISP's report, and a report cannot precede the outage's start.
        reportedMs:
          reportedMs === undefined ? (before?.reportedMs ?? downMs) : Math.max(reportedMs, before?.beganMs ?? downMs),
        restoredMs: before?.restoredMs ?? upMs,
        notifiedMs: before?.notifiedMs ?? null,
        cause: cause ?? before?.cause ?? defaultCause(incident),
      };
      return saveOutage(site, report, author, `incident ${id}`);
    });
  });
}

function checkCreditedFromDetection(site: Site, id: string, downMs: number): void {
  const terms = site.isps.get(id)?.terms;
  if (!terms || rulebookOn(terms, dayAt(downMs, site.zone)).interpretation.credit_incidents_from === "detection")
    return;
  throw new Failure({
    place: "reported",
    cause: `${quote(id)} is credited only from its own report, as credit_incidents_from says`,
    remedy: "Give the time of its report, or file the reports of another ISP only",
  });
}

function defaultCause(incident: Incident): Cause {
  const likely = likelyCause(incident);
  if (likely) return likely;
  const cause = `incident ${incident.id} is a loss of power at the subscribers' end, so the fault may not be the carrier's`;
  throw new Failure({ cause, remedy: "Give the cause, such as third-party or force-majeure" });
}

/** Restores an incident's open reports as their lines come back, so that credit does not keep growing. */
export function restoreReports(site: Site, id: number, nowMs: number): void {
  const open = findOutage(site.ledger, outageIdOf(id)).filter((report) => report.restoredMs === null);
  if (open.length === 0) return;
  const back = new Map(linesOf(site, incidentNumbered(site, id)).map(({ line, upMs }) => [line, upMs]));
  for (const report of open) {
    const upMs = back.get(report.line);
    if (!upMs) continue;
    const restoredMs = Math.max(upMs, report.beganMs ?? report.reportedMs);
    saveOutage(site, { ...report, restoredMs }, { actor: "linemeter", nowMs }, "the line was seen up again");
  }
}
