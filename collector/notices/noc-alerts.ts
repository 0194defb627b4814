// Tells the NOC of each trouble and incident once as it begins, and once when it is over.
import { DAY_MS, formatDuration, groupDigits, MINUTE_MS } from "../../common/units.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { type Incident, listIncidents } from "../ledger/incidents.ts";
import { windowsAfter } from "../ledger/maintenance.ts";
import { deleteOpenAlert, type OpenAlert, openAlerts, putOpenAlert } from "../ledger/notice-sources.ts";
import { addNotice, hasNotice } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Notice } from "../rules/notice.ts";
import type { Site } from "../site/site.ts";
import { makeNotice, noticeId } from "./notice.ts";

/** A trouble that comes back sooner is the same episode, so a flapping device is told of once. */
const OVER_AFTER_MS = 10 * MINUTE_MS;
/** A collector that was down has heard from nobody. Agents get this long to report and catch up. */
const SETTLING_MS = 3 * MINUTE_MS;
const CAUSED_BY_DOWNTIME = new Set([
  "nothing-polled",
  "ports-unseen",
  "agent-silent",
  "agent-behind",
  "device-stale",
  "spool-filling",
  "influx-behind",
]);
const INCIDENTS_WATCHED = 2000;

const keyOf = ({ kind, subject }: { kind: string; subject: string }) => `${kind} ${subject}`;

function beginning({ kind, subject, severity, cause, remedy }: Alarm, nowMs: number): Notice {
  const substance = { reference: subject, text: `${cause.replace(/\.$/, "")}.`, details: { severity, remedy } };
  return makeNotice(null, kind, [subject, nowMs], substance, nowMs);
}

function ending({ zone }: Site, { kind, subject, cause, sinceMs, goneMs }: OpenAlert, nowMs: number): Notice {
  const [since, gone] = [sinceMs, goneMs ?? nowMs].map((timeMs) => formatLocalTime(timeMs, zone));
  const text = `Over since ${gone}, after being reported at ${since}: ${cause.replace(/\.$/, "")}.`;
  return makeNotice(null, "cleared", [kind, subject, sinceMs], { reference: subject, text, urgent: false }, nowMs);
}

/** `concerns` is all that is wrong now, and `startedMs` is when the collector started. */
export function raiseTroubles(site: Site, concerns: Alarm[], startedMs: number, nowMs: number): void {
  const { ledger } = site;
  const present = new Map(concerns.map((concern) => [keyOf(concern), concern]));
  // The ledger is taken only for a change, since an import may be holding it.
  const changes: (() => unknown)[] = [];
  for (const episode of openAlerts(ledger)) {
    const goneMs = present.delete(keyOf(episode)) ? null : (episode.goneMs ?? nowMs);
    if (goneMs !== episode.goneMs) changes.push(() => putOpenAlert(ledger, { ...episode, goneMs }));
    if (goneMs === null || nowMs - goneMs < OVER_AFTER_MS) continue;
    changes.push(() => addNotice(ledger, ending(site, episode, nowMs)));
    changes.push(() => deleteOpenAlert(ledger, episode));
  }
  for (const concern of present.values()) {
    const { kind, subject, cause } = concern;
    if (nowMs - startedMs < SETTLING_MS && CAUSED_BY_DOWNTIME.has(kind)) continue;
    changes.push(() => addNotice(ledger, beginning(concern, nowMs)));
    changes.push(() => putOpenAlert(ledger, { kind, subject, cause, sinceMs: nowMs, goneMs: null }));
  }
  if (changes.length > 0) ledger.write(() => changes.map((change) => change()));
}

function incidentNotices({ ledger, zone }: Site, incident: Incident, isNews: boolean, nowMs: number): Notice[] {
  const { id, device, card, kind, beganMs, endedMs, lines } = incident;
  const [reference, place] = [String(id), card === null ? device : `${device}, card ${card},`];
  const notices: Notice[] = [];
  if (!hasNotice(ledger, noticeId(null, "incident", [id]))) {
    if (!isNews) return [];
    const fell = kind === "power" ? "lost power at the customers' premises" : "went down together";
    const text = `Incident ${id}: ${groupDigits(lines)} lines on ${place} ${fell} at ${formatLocalTime(beganMs, zone)}.`;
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

/** An incident in imported history is no news. Nor is a planned one, unless it outlasts its window. */
export function raiseIncidents(site: Site, nowMs: number): void {
  const { ledger } = site;
  const underWay = new Set(windowsAfter(ledger, nowMs).map((window) => window.id));
  const notices = listIncidents(ledger, { limit: INCIDENTS_WATCHED })
    .reverse()
    .flatMap((incident) => {
      const { maintenance, beganMs, endedMs } = incident;
      const expected = maintenance !== null && (endedMs !== null || underWay.has(maintenance));
      return incidentNotices(site, incident, !expected && beganMs > nowMs - DAY_MS, nowMs);
    });
  if (notices.length > 0) ledger.write(() => notices.map((notice) => addNotice(ledger, notice)));
}
