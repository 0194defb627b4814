// The RADIUS part of an explanation: the sessions behind a line's bytes, and its second source beside them.
import { csvPieces } from "../../../common/csv.ts";
import { portRecords } from "../../ledger/radius-records.ts";
import { findSource } from "../../ledger/radius-sources.ts";
import { portAssignments } from "../../readings/port-assignments.ts";
import { portSessions } from "../../readings/radius/sessions.ts";
import type { Site } from "../../site/site.ts";
import { compareUsage, counterparts, totalsOf } from "../../usage/second-source.ts";
import { isoTime } from "./metering.ts";
import { findSubject, type LineQuery, type Subject } from "./subject.ts";

function radiusAssignments(site: Site, { facts, period }: Subject) {
  return portAssignments(site, facts.line, period).flatMap(({ key, ...assignment }) => {
    const source = findSource(site.ledger, assignment.device);
    return source && key ? [{ ...assignment, source, id: key.portId }] : [];
  });
}

/** A session's bytes are those that it added to the line's days. Its times are cut to them, as another line may follow. */
export function sessionsOf(site: Site, subject: Subject) {
  return radiusAssignments(site, subject).flatMap(({ source, id, device, port, fromMs, toMs }) =>
    portSessions(site, source, { id, name: port }, fromMs, toMs).map(({ session, end, records, down, up }) => ({
      session: session.id,
      device,
      port,
      nas: session.nas,
      from: isoTime(Math.max(session.beganMs, fromMs)),
      to: isoTime(Math.min(session.timeMs, toMs)),
      origin: session.origin,
      end: session.timeMs < toMs ? end : ("open" as const),
      records,
      down_bytes: down.toString(),
      up_bytes: up.toString(),
    })),
  );
}

export function secondSourcesOf(site: Site, { facts, period }: Subject) {
  const counterpartOf = counterparts(site);
  return portAssignments(site, facts.line, period).flatMap((assignment) => {
    const other = counterpartOf(assignment);
    if (!other) return [];
    const { kind, device, port, down, up, days } = compareUsage(site, assignment, other, assignment);
    const bytes = { down_bytes: down.toString(), up_bytes: up.toString() };
    return [{ kind, device, port, ...bytes, days_compared: days.length, ratio: totalsOf(days).ratio }];
  });
}

const RECORD_COLUMNS = "time,device,port,nas,session,kind,session_seconds,down_octets,up_octets,down_added,up_added";

/** A line's raw RADIUS records, as CSV. */
export function exportRecords(site: Site, query: LineQuery, nowMs: number): Iterable<string> {
  const rows = radiusAssignments(site, findSubject(site, query, nowMs)).flatMap(({ id, device, port, fromMs, toMs }) =>
    portRecords(site.ledger, id, fromMs, toMs).map(({ timeMs, nas, session, kind, seconds, ...octets }) => [
      ...[isoTime(timeMs), device, port, nas, session, kind, seconds],
      ...[octets.down, octets.up, octets.downAdded, octets.upAdded],
    ]),
  );
  return csvPieces(RECORD_COLUMNS.split(","), rows);
}
