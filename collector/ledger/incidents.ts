import type { IncidentKind } from "../metering/incident-grouping.ts";
import type { Ledger } from "./ledger.ts";

export interface Incident {
  id: number;
  device: string;
  /** Null when the incident's lines are on more than one card. */
  card: string | null;
  kind: IncidentKind;
  beganMs: number;
  endedMs: number | null;
  lines: number;
  linesDown: number;
  /** The id of the maintenance window in which the incident began, if any. */
  maintenance: string | null;
}

const SELECT = `SELECT id, device, card, kind, began_ms AS beganMs, ended_ms AS endedMs, lines, lines_down AS linesDown,
  (SELECT m.id FROM maintenance m WHERE m.device = i.device AND m.until_ms >= i.began_ms AND m.from_ms <= i.began_ms)
    AS maintenance
  FROM incidents i`;

export function findIncident(ledger: Ledger, id: number): Incident | undefined {
  return ledger.sql<Incident>(`${SELECT} WHERE id = ?`).get(id);
}

/** Newest first. */
export function listIncidents(ledger: Ledger, query: { open?: boolean; limit: number; offset?: number }): Incident[] {
  return ledger
    .sql<Incident>(`${SELECT} WHERE ended_ms IS NULL OR NOT ? ORDER BY began_ms DESC, id DESC LIMIT ? OFFSET ?`)
    .all(Number(query.open ?? false), query.limit, query.offset ?? 0);
}

/** The id of an incident of this kind on the device that began within `withinMs` before or after `timeMs`. */
export function incidentNear(ledger: Ledger, device: string, kind: IncidentKind, timeMs: number, withinMs: number) {
  return ledger
    .sql<number>("SELECT id FROM incidents WHERE device = ? AND began_ms BETWEEN ? AND ? AND kind = ?")
    .pluck()
    .get(device, timeMs - withinMs, timeMs + withinMs, kind);
}

export function addIncident(ledger: Ledger, device: string, kind: IncidentKind, beganMs: number): number {
  const add = ledger.sql("INSERT INTO incidents (device, kind, began_ms, lines, lines_down) VALUES (?, ?, ?, 0, 0)");
  return Number(add.run(device, kind, beganMs).lastInsertRowid);
}

export function updateIncident(ledger: Ledger, incident: Omit<Incident, "device" | "kind" | "maintenance">): void {
  ledger
    .sql(
      "UPDATE incidents SET card = @card, began_ms = @beganMs, ended_ms = @endedMs, lines = @lines, lines_down = @linesDown WHERE id = @id",
    )
    .run(incident);
}
