// Tells an ISP of maintenance and incidents, in one notice for each of its lines that they touch.
import { DAY_MS, formatDuration } from "../../common/units.ts";
import type { AuditEntry } from "../ledger/audit.ts";
import type { Incident } from "../ledger/incidents.ts";
import { assignmentsOn, findLine } from "../ledger/inventory.ts";
import { findWindow, type MaintenanceWindow, windowsAfter } from "../ledger/maintenance.ts";
import { hasNotice, latestMaintenanceNotice } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import { type Line, type LineSpan, portsOf } from "../rules/facts.ts";
import type { Notice } from "../rules/notice.ts";
import type { Site } from "../site/site.ts";
import { linesStillHeld, overlaps } from "../usage/outages/disruptions.ts";
import { makeNotice, noticeId } from "./notice.ts";

const iso = (timeMs: number) => new Date(timeMs).toISOString();
const isOn = (span: LineSpan, { device }: MaintenanceWindow) => portsOf(span).some((port) => port.device === device);

/**
 * Compares a window with what the ISP was last told of it for this line. The window's reason is never sent, because
 * staff may have named other customers in it.
 */
function maintenanceNotice({ ledger, zone }: Site, line: Line, id: string, nowMs: number): Notice[] {
  const window = findWindow(ledger, id);
  const latest = latestMaintenanceNotice(ledger, line.isp, line.id, id);
  const { from = "", until = "" } = (latest?.kind !== "maintenance-cancelled" && latest?.details) || {};
  const told = Date.parse(until) > nowMs ? { fromMs: Date.parse(from), untilMs: Date.parse(until) } : undefined;
  const isTouched = window && line.spans.some((span) => isOn(span, window) && overlaps(span, window, zone));
  const planned = isTouched ? window : undefined;
  const times = planned ?? told;
  if (!times || (!told && times.untilMs <= nowMs)) return [];
  if (planned && planned.fromMs === told?.fromMs && planned.untilMs === told.untilMs) return [];
  const when = `from ${formatLocalTime(times.fromMs, zone)} until ${formatLocalTime(times.untilMs, zone)}`;
  const [kind, text] = !planned
    ? ["maintenance-cancelled", `Maintenance ${id}, which was planned ${when}, no longer touches this line.`]
    : told
      ? ["maintenance-changed", `Maintenance ${id} has new times, and may interrupt this line ${when}.`]
      : ["maintenance-planned", `Maintenance ${id} may interrupt this line ${when}.`];
  const content = {
    line: line.id,
    reference: id,
    text,
    details: { from: iso(times.fromMs), until: iso(times.untilMs) },
    lapsesMs: Math.max(times.untilMs, told?.untilMs ?? 0),
    urgent: Math.min(times.fromMs, told?.fromMs ?? Infinity) < nowMs + DAY_MS,
  };
  return [makeNotice(line.isp, kind, [line.id, id, latest?.id ?? "", times.fromMs], content, nowMs)];
}

/** The notices for a window that was added, changed or withdrawn. */
export function windowNotices(site: Site, { subject, before, after }: AuditEntry, nowMs: number): Notice[] {
  const devices = [before, after].flatMap((window) => (window as { device: string } | null)?.device ?? []);
  const lines = new Set(devices.flatMap((device) => assignmentsOn(site.ledger, device).map(({ line }) => line)));
  return [...lines].flatMap((id) => {
    const line = findLine(site.ledger, id);
    return line ? maintenanceNotice(site, line, subject, nowMs) : [];
  });
}

/** The notices for a line that was added, moved or ended after a window was planned. */
export function lineWindowNotices(site: Site, id: string, nowMs: number): Notice[] {
  const windows = windowsAfter(site.ledger, nowMs);
  const line = windows.length > 0 && findLine(site.ledger, id);
  if (!line) return [];
  return windows
    .filter((window) => line.spans.some((span) => isOn(span, window)))
    .flatMap((window) => maintenanceNotice(site, line, window.id, nowMs));
}

/** The notices not yet raised for an incident's lines. Nothing older than a day is announced. */
export function incidentLineNotices(site: Site, incident: Incident, nowMs: number): Notice[] {
  const { ledger, zone } = site;
  const reference = String(incident.id);
  const happened = incident.kind === "power" ? "lost power at the customer's premises" : "went down";
  return linesStillHeld(site, incident, nowMs).flatMap(({ isp, line, downMs, upMs }) => {
    const key = [incident.id, line];
    const isRaised = (kind: string) => hasNotice(ledger, noticeId(isp, kind, key));
    const notice = (kind: string, text: string) => {
      const details = { from: iso(downMs), until: upMs === null ? undefined : iso(upMs) };
      return makeNotice(
        isp,
        kind,
        key,
        { line, reference, text, details, urgent: true, lapsesMs: nowMs + DAY_MS },
        nowMs,
      );
    };
    const notices: Notice[] = [];
    if (!isRaised("line-down")) {
      if (downMs < nowMs - DAY_MS) return [];
      const text = `This line ${happened} at ${formatLocalTime(downMs, zone)}, in incident ${reference}. Only a reported outage earns credit.`;
      notices.push(notice("line-down", text));
    }
    if (upMs !== null && upMs > nowMs - DAY_MS && !isRaised("line-up")) {
      const text = `This line was seen up again at ${formatLocalTime(upMs, zone)}, after ${formatDuration(upMs - downMs)} in incident ${reference}.`;
      notices.push(notice("line-up", text));
    }
    return notices;
  });
}
