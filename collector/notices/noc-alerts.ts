// Alerts the NOC to each outage report, and to each health problem and incident when it begins and when it ends.
import { DAY_MS, formatDuration, groupDigits, MINUTE_MS } from "../../common/units.ts";
import type { Alarm } from "../ledger/alarms.ts";
import type { AuditEntry } from "../ledger/audit.ts";
import { type Incident, listIncidents } from "../ledger/incidents.ts";
import { findOutageReport } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { windowsAfter } from "../ledger/maintenance.ts";
import { deleteOpenAlert, type OpenAlert, openAlerts, putOpenAlert } from "../ledger/notice-sources.ts";
import { addNotice, hasNotice } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Notice } from "../rules/notice.ts";
import type { Isp } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { isFromIncident } from "../usage/outages/incidents.ts";
import { incidentLineNotices } from "./disruptions.ts";
import { makeNotice, NOTICE_EXPIRY_MS, noticeId } from "./notice.ts";

/** A problem must stay away this long before its alert is cleared, so that a flapping device raises only one alert. */
const CLEAR_AFTER_MS = 10 * MINUTE_MS;
/** After the collector has been down, every agent looks silent. Give agents this long to report and catch up. */
const STARTUP_GRACE_MS = 3 * MINUTE_MS;
const CAUSED_BY_DOWNTIME = new Set([
  "nothing-polled",
  "ports-unseen",
  "agent-silent",
  "agent-behind",
  "device-stale",
  "spool-filling",
  "influx-behind",
]);
const MAX_INCIDENTS_CHECKED = 2000;

const keyOf = ({ kind, subject }: { kind: string; subject: string }) => `${kind} ${subject}`;

function openedNotice({ kind, subject, severity, cause, remedy }: Alarm, nowMs: number): Notice {
  const content = { reference: subject, text: `${cause.replace(/\.$/, "")}.`, details: { severity, remedy } };
  return makeNotice(null, kind, [subject, nowMs], content, nowMs);
}

function clearedNotice({ zone }: Site, { kind, subject, cause, sinceMs, goneMs }: OpenAlert, nowMs: number): Notice {
  const [since, gone] = [sinceMs, goneMs ?? nowMs].map((timeMs) => formatLocalTime(timeMs, zone));
  const text = `Cleared at ${gone}, after being reported at ${since}: ${cause.replace(/\.$/, "")}.`;
  return makeNotice(null, "cleared", [kind, subject, sinceMs], { reference: subject, text, urgent: false }, nowMs);
}

/** Opens and clears alerts. `concerns` lists all current problems, and `startedMs` is when the collector started. */
export function raiseHealthAlerts(site: Site, concerns: Alarm[], startedMs: number, nowMs: number): void {
  const { ledger } = site;
  const present = new Map(concerns.map((concern) => [keyOf(concern), concern]));
  // Collect the changes first, and take the write lock only if there are any, because an import may be holding it.
  const changes: (() => unknown)[] = [];
  for (const alert of openAlerts(ledger)) {
    const goneMs = present.delete(keyOf(alert)) ? null : (alert.goneMs ?? nowMs);
    if (goneMs !== alert.goneMs) changes.push(() => putOpenAlert(ledger, { ...alert, goneMs }));
    if (goneMs === null || nowMs - goneMs < CLEAR_AFTER_MS) continue;
    changes.push(() => addNotice(ledger, clearedNotice(site, alert, nowMs)));
    changes.push(() => deleteOpenAlert(ledger, alert));
  }
  for (const concern of present.values()) {
    const { kind, subject, cause } = concern;
    if (nowMs - startedMs < STARTUP_GRACE_MS && CAUSED_BY_DOWNTIME.has(kind)) continue;
    changes.push(() => addNotice(ledger, openedNotice(concern, nowMs)));
    changes.push(() => putOpenAlert(ledger, { kind, subject, cause, sinceMs: nowMs, goneMs: null }));
  }
  if (changes.length > 0) ledger.write(() => changes.map((change) => change()));
}

/** Alerts the NOC to a new report of a line that is still out, unless staff filed it from an incident. */
export function reportAlerts({ ledger, zone }: Site, isp: Isp, entry: AuditEntry, nowMs: number): Notice[] {
  const report = entry.action === "outage.added" && findOutageReport(ledger, entry.subject, entry.line ?? "");
  if (!report || report.restoredMs !== null || isFromIncident(report.id)) return [];
  const { id, line, reportedMs } = report;
  const text = `${isp.name} reported this line out at ${formatLocalTime(reportedMs, zone)}. Any credit runs from then.`;
  const remedy = `Restore service, then enter the time and the cause with \`linemeter outage restore ${id}\``;
  const content = { line, reference: id, text, details: { severity: "fault", remedy } } as const;
  return [makeNotice(null, "outage-reported", [id, line, reportedMs], content, nowMs)];
}

function incidentNotices({ ledger, zone }: Site, incident: Incident, shouldAlert: boolean, nowMs: number): Notice[] {
  const { id, device, card, kind, beganMs, endedMs, lines } = incident;
  const [reference, place] = [String(id), card === null ? device : `${device}, card ${card},`];
  const notices: Notice[] = [];
  if (!hasNotice(ledger, noticeId(null, "incident", [id]))) {
    if (!shouldAlert) return [];
    const happened = kind === "power" ? "lost power at the customers' premises" : "went down together";
    const text = `Incident ${id}: ${groupDigits(lines)} lines on ${place} ${happened} at ${formatLocalTime(beganMs, zone)}.`;
    const remedy = `See \`linemeter incidents show ${id}\`, and report it if the lines are owed a credit`;
    const severity = kind === "power" ? "warning" : "fault";
    notices.push(makeNotice(null, "incident", [id], { reference, text, details: { severity, remedy } }, nowMs));
  }
  if (endedMs !== null && !hasNotice(ledger, noticeId(null, "incident-ended", [id]))) {
    const text = `Incident ${id} on ${place} ended at ${formatLocalTime(endedMs, zone)}, after ${formatDuration(endedMs - beganMs)}.`;
    notices.push(makeNotice(null, "incident-ended", [id], { reference, text }, nowMs));
  }
  return notices;
}

/**
 * Raises no alert for an incident that began over a day ago (such as imported history), or for one that began in a
 * maintenance window, unless it is still open after the window. ISPs are told of the same incidents as the NOC.
 *
 * `told` remembers each incident's counts from one call to the next, so that its lines are read only when they change.
 */
export function raiseIncidents(site: Site, nowMs: number, told = new Map<number, string>()): void {
  const { ledger } = site;
  const underWay = new Set(windowsAfter(ledger, nowMs).map((window) => window.id));
  const incidents = listIncidents(ledger, { limit: MAX_INCIDENTS_CHECKED }).reverse();
  const notices = incidents.flatMap((incident) => {
    const { maintenance, beganMs, endedMs } = incident;
    const expected = maintenance !== null && (endedMs !== null || underWay.has(maintenance));
    return incidentNotices(site, incident, !expected && beganMs > nowMs - DAY_MS, nowMs);
  });
  addAll(ledger, notices);
  for (const incident of incidents) {
    const { id, lines, linesDown, endedMs } = incident;
    const counts = `${linesDown}/${lines}`;
    const isOver = (endedMs ?? nowMs) < nowMs - NOTICE_EXPIRY_MS;
    if (isOver || told.get(id) === counts || !hasNotice(ledger, noticeId(null, "incident", [id]))) continue;
    addAll(ledger, incidentLineNotices(site, incident, nowMs));
    told.set(id, counts);
  }
}

/** Takes the write lock only if there is something to add. */
function addAll(ledger: Ledger, notices: Notice[]): void {
  if (notices.length > 0) ledger.write(() => notices.map((notice) => addNotice(ledger, notice)));
}
