import { toJson } from "../../common/json.ts";
import type { Ledger } from "./ledger.ts";

/** Who is making a change, and when. */
export interface Author {
  actor: string;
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
export function audit(ledger: Ledger, { actor, nowMs }: Author, change: Change): void {
  const { action, subject, isp = null, line = null, reason = null, before, after } = change;
  ledger
    .sql(
      "INSERT INTO audit (time_ms, actor, action, subject, isp, line, reason, before, after) VALUES (?,?,?,?,?,?,?,?,?)",
    )
    .run(nowMs, actor, action, subject, isp, line, reason, stored(before), stored(after));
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

export function latestAuditId(ledger: Ledger): number {
  return ledger.sql<{ id: number | null }>("SELECT max(id) AS id FROM audit").get()?.id ?? 0;
}
