import { toJson } from "../../common/json.ts";
import type { Ledger } from "./ledger.ts";

/** Who is making a change, and when. */
export interface Author {
  actor: string;
  /** The role of a caller of the API. Commands and jobs have none. */
  role?: string;
  nowMs: number;
}

export interface Change {
  /** A noun and a verb, such as `line.changed`, `order.added` or `period.closed`. */
  action: string;
  /** The id of what changed. */
  subject: string;
  isp?: string | null;
  line?: string | null;
  reason?: string | null;
  before?: unknown;
  after?: unknown;
}

export interface AuditEntry extends Required<Change> {
  id: number;
  timeMs: number;
  actor: string;
}

const stored = (value: unknown) => (value == null ? null : toJson(value));

/** Adds an entry to the audit trail. Call inside the transaction that makes the change. */
export function audit(ledger: Ledger, { actor, role, nowMs }: Author, change: Change): void {
  const { action, subject, isp = null, line = null, reason = null, before, after } = change;
  ledger
    .sql(
      "INSERT INTO audit (time_ms, actor, role, action, subject, isp, line, reason, before, after) VALUES (?,?,?,?,?,?,?,?,?,?)",
    )
    .run(nowMs, actor, role ?? null, action, subject, isp, line, reason, stored(before), stored(after));
}

type Row = Omit<AuditEntry, "before" | "after"> & { before: string | null; after: string | null };

const SELECT = "SELECT id, time_ms AS timeMs, actor, action, subject, isp, line, reason, before, after FROM audit";

function toEntry(row: Row): AuditEntry {
  return { ...row, before: JSON.parse(row.before ?? "null"), after: JSON.parse(row.after ?? "null") };
}

/** Oldest first, for following the trail with a cursor. */
export function auditSince(ledger: Ledger, afterId: number, limit: number): AuditEntry[] {
  return ledger.sql<Row>(`${SELECT} WHERE id > ? ORDER BY id LIMIT ?`).all(afterId, limit).map(toEntry);
}

/** Newest first, for display. */
export function recentAudit(ledger: Ledger, query: { line?: string; beforeId?: number; limit: number }): AuditEntry[] {
  const { line, beforeId = Number.MAX_SAFE_INTEGER, limit } = query;
  const rows =
    line === undefined
      ? ledger.sql<Row>(`${SELECT} WHERE id < ? ORDER BY id DESC LIMIT ?`).all(beforeId, limit)
      : ledger.sql<Row>(`${SELECT} WHERE line = ? AND id < ? ORDER BY id DESC LIMIT ?`).all(line, beforeId, limit);
  return rows.map(toEntry);
}

/** The entries about one line after an audit id, oldest first. */
export function lineAuditSince(ledger: Ledger, line: string, afterId: number): AuditEntry[] {
  return ledger.sql<Row>(`${SELECT} WHERE line = ? AND id > ? ORDER BY id`).all(line, afterId).map(toEntry);
}

export function auditEntry(ledger: Ledger, id: number): AuditEntry | undefined {
  return auditSince(ledger, id - 1, 1)[0];
}

/** An ISP's entries with some actions after an audit id, oldest first. With `role`, only those made in that role. */
export function ispAuditSince(
  ledger: Ledger,
  isp: string,
  afterId: number,
  actions: string[],
  role?: string,
): AuditEntry[] {
  return ledger
    .sql<Row>(
      `${SELECT} WHERE id > :afterId AND (isp = :isp OR isp IN (SELECT former FROM former_isp_ids f WHERE f.isp = :isp))
       AND action IN (SELECT value FROM json_each(:actions))
       AND (:role IS NULL OR role = :role) ORDER BY id`,
    )
    .all({ afterId, isp, actions: JSON.stringify(actions), role: role ?? null })
    .map(toEntry);
}

/** When each of a line's orders was entered, and in which role. */
export function orderEntries(ledger: Ledger, line: string): Map<string, { timeMs: number; role: string | null }> {
  const query =
    "SELECT subject, time_ms AS timeMs, role FROM audit WHERE line = ? AND action = 'order.added' ORDER BY id";
  const rows = ledger.sql<{ subject: string; timeMs: number; role: string | null }>(query).all(line);
  return new Map(rows.map(({ subject, ...entered }) => [subject, entered]));
}

export function latestAuditId(ledger: Ledger): number {
  return ledger.sql<{ id: number | null }>("SELECT max(id) AS id FROM audit").get()?.id ?? 0;
}

/** Whether any entry after an audit id has an action on one of these nouns, as `line.changed` is on `line`. */
export function hasActionsSince(ledger: Ledger, afterId: number, nouns: string[]): boolean {
  const query = `SELECT 1 FROM audit WHERE id > ?
    AND substr(action, 1, instr(action, '.') - 1) IN (SELECT value FROM json_each(?))`;
  return ledger.sql(query).get(afterId, JSON.stringify(nouns)) !== undefined;
}
