// Line-down events, from which incidents are built. Each row of the table `falls` is one event: a sold port going from
// up to down, and the time when it came back. The column `word` holds the status that the device reported.
import type { DownEvent, IncidentKind } from "../metering/incident-grouping.ts";
import type { Day } from "../rules/calendar.ts";
import type { Ledger } from "./ledger.ts";
import type { NumberedStateChange } from "./port-states.ts";
import type { PortName } from "./ports.ts";

const ASSIGNED_ON_DAY = "first_day <= @day AND coalesce(last_day, @day) >= @day";

export function lineOnPort(
  ledger: Ledger,
  { device, port }: PortName,
  day: Day,
): { line: string; isp: string } | undefined {
  return ledger
    .sql<{ line: string; isp: string }>(
      `SELECT line, isp FROM line_spans JOIN lines ON lines.id = line WHERE device = @device AND port = @port AND ${ASSIGNED_ON_DAY}`,
    )
    .get({ device, port, day });
}

export function soldPorts(ledger: Ledger, device: string, day: Day): string[] {
  return ledger
    .sql<string>(`SELECT port FROM line_spans WHERE device = @device AND ${ASSIGNED_ON_DAY}`)
    .pluck()
    .all({ device, day });
}

/** Whether the port's last known state before this change was up. */
export function wasLastUp(ledger: Ledger, { portId, sinceMs }: NumberedStateChange): boolean {
  const query =
    "SELECT state FROM port_states WHERE port = ? AND since_ms < ? AND state != 'unknown' ORDER BY since_ms DESC";
  return ledger.sql<string>(query).pluck().get(portId, sinceMs) === "up";
}

export function addDownEvent(ledger: Ledger, change: NumberedStateChange, kind: IncidentKind, nowMs: number): void {
  // After late readings, the port's return to service may have been recorded before its failure.
  const backMs =
    "SELECT min(since_ms) FROM port_states WHERE port = @portId AND since_ms > @sinceMs AND state = 'up' AND id < @id";
  ledger
    .sql(`INSERT OR IGNORE INTO falls VALUES (@device, @sinceMs, @port, (${backMs}), @kind, @word, NULL, @nowMs)`)
    .run({ ...change, kind, nowMs });
}

/** Ends the port's open line-down event, if there is one, and returns the id of the event's incident. */
export function endDownEvent(ledger: Ledger, { device, port }: PortName, upMs: number): number | null {
  const query = `UPDATE falls INDEXED BY falls_still_down SET up_ms = ? WHERE device = ? AND port = ? AND up_ms IS NULL
    AND down_ms <= ? RETURNING incident`;
  return ledger.sql<number | null>(query).pluck().get(upMs, device, port, upMs) ?? null;
}

/** Line-down events that belong to no incident, oldest first. */
export function ungroupedDownEvents(
  ledger: Ledger,
  device: string,
  kind: IncidentKind,
  fromMs: number,
  toMs: number,
): DownEvent[] {
  return ledger
    .sql<DownEvent>(
      `SELECT port, down_ms AS downMs FROM falls WHERE device = ? AND down_ms BETWEEN ? AND ? AND kind = ? AND +incident IS NULL
       ORDER BY down_ms`,
    )
    .all(device, fromMs, toMs, kind);
}

export function assignDownEvent(ledger: Ledger, device: string, { port, downMs }: DownEvent, incident: number): void {
  ledger
    .sql("UPDATE falls SET incident = ? WHERE device = ? AND down_ms = ? AND port = ?")
    .run(incident, device, downMs, port);
}

export interface PortOutage extends DownEvent {
  upMs: number | null;
  word: string;
}

/**
 * An incident's outages, one for each port. If a port went down more than once, the outage runs from the first failure
 * to the last recovery.
 */
export function portOutagesOf(ledger: Ledger, incident: number): PortOutage[] {
  return ledger
    .sql<PortOutage>(
      `SELECT port, min(down_ms) AS downMs, iif(count(up_ms) = count(*), max(up_ms), NULL) AS upMs, min(word) AS word
       FROM falls WHERE incident = ? GROUP BY port ORDER BY port`,
    )
    .all(incident);
}

export function dropUngroupedDownEvents(ledger: Ledger, notedBeforeMs: number): void {
  ledger.sql("DELETE FROM falls WHERE incident IS NULL AND noted_ms < ?").run(notedBeforeMs);
}
