import type { Direction, PeriodName } from "../rules/facts.ts";
import type { Notice } from "../rules/notice.ts";
import type { Ledger } from "./ledger.ts";

export interface StoredNotice extends Notice {
  /** Increases with each notice. Used for paging. */
  number: number;
  digest: number | null;
  /** When a recipient first accepted the notice. */
  deliveredMs: number | null;
  /** True while any delivery of the notice's digest is pending. */
  sending: boolean;
}

type Row = Omit<StoredNotice, "usedBytes" | "limitBytes" | "details" | "urgent" | "sending"> & {
  usedBytes: string | null;
  limitBytes: string | null;
  details: string;
  urgent: number;
  sending: number;
};

const SELECT = `SELECT number, id, isp, kind, line, direction, period, threshold, used_bytes AS usedBytes,
  limit_bytes AS limitBytes, reference, text, details, raised_ms AS raisedMs, lapses_ms AS lapsesMs, urgent, digest,
  delivered_ms AS deliveredMs,
  EXISTS (SELECT 1 FROM deliveries d WHERE d.digest = notices.digest AND +d.state = 'pending') AS sending FROM notices`;

function toNotice(row: Row): StoredNotice {
  return {
    ...row,
    usedBytes: row.usedBytes === null ? null : BigInt(row.usedBytes),
    limitBytes: row.limitBytes === null ? null : BigInt(row.limitBytes),
    details: JSON.parse(row.details),
    urgent: row.urgent === 1,
    sending: row.sending === 1,
  };
}

/**
 * Returns false if a notice with this id already exists. The column `lapses_ms` holds the time at which an unsent
 * notice expires. `follow_up` is set until a restoration notice's delivery is entered in the outage report.
 */
export function addNotice(ledger: Ledger, notice: Notice): boolean {
  const { changes } = ledger
    .sql(
      `INSERT INTO notices VALUES (NULL, :id, :isp, :kind, :line, :direction, :period, :threshold, :usedBytes,
       :limitBytes, :reference, :text, :details, :raisedMs, :lapsesMs, :urgent, NULL, NULL, :kind = 'outage-restored')
       ON CONFLICT (id) DO NOTHING`,
    )
    .run({
      ...notice,
      usedBytes: notice.usedBytes?.toString() ?? null,
      limitBytes: notice.limitBytes?.toString() ?? null,
      details: JSON.stringify(notice.details),
      urgent: Number(notice.urgent),
    });
  return changes > 0;
}

export function hasNotice(ledger: Ledger, id: string): boolean {
  return ledger.sql("SELECT 1 FROM notices WHERE id = ?").get(id) !== undefined;
}

/** What an ISP was last told of a maintenance window for one of its lines. */
export function latestMaintenanceNotice(ledger: Ledger, isp: string, line: string, window: string): Notice | undefined {
  const where = "line = ? AND +isp = ? AND reference = ? AND +kind LIKE 'maintenance-%'";
  const row = ledger.sql<Row>(`${SELECT} WHERE ${where} ORDER BY number DESC`).get(line, isp, window);
  return row && toNotice(row);
}

export interface NoticeFilter {
  /** An ISP's id, or null for the NOC. Omit to match all. */
  isp?: string | null;
  line?: string;
  kind?: string;
  period?: PeriodName;
  digest?: number;
}

/** Newest first. */
export function noticesBefore(ledger: Ledger, filter: NoticeFilter, before: number, limit: number): StoredNotice[] {
  const given = (["line", "digest", "isp", "kind", "period"] as const).filter((key) => filter[key] !== undefined);
  // A unary plus stops SQLite using a column's index, so it uses that of the first column, the most selective.
  const where = given
    .map((key, at) => `${at > 0 ? "+" : ""}${key} IS ? AND ${at > 0 ? "" : partialIndexCondition(key)}`)
    .join("");
  return ledger
    .sql<Row>(`${SELECT} WHERE ${where}number < ? ORDER BY number DESC LIMIT ?`)
    .all(...given.map((key) => filter[key]), before, limit)
    .map(toNotice);
}

/** SQLite uses a partial index only if the query repeats the index's condition. */
function partialIndexCondition(column: string): string {
  return column === "isp" ? "" : `${column} IS NOT NULL AND `;
}

const WAITING = "FROM notices INDEXED BY notices_waiting WHERE digest IS NULL AND isp IS ?";

export function anyWaiting(ledger: Ledger, isp: string | null, urgent: boolean, nowMs: number): boolean {
  const query = `SELECT 1 ${WAITING} AND urgent = ? AND lapses_ms > ? LIMIT 1`;
  return ledger.sql(query).get(isp, Number(urgent), nowMs) !== undefined;
}

/** The numbers of the notices for the next digest, oldest first. */
export function waitingNumbers(ledger: Ledger, isp: string | null, nowMs: number, limit: number): number[] {
  return ledger
    .sql<number>(`SELECT number ${WAITING} AND urgent IN (0, 1) AND lapses_ms > ? ORDER BY number LIMIT ?`)
    .pluck()
    .all(isp, nowMs, limit);
}

export function noticesNumbered(ledger: Ledger, numbers: number[]): StoredNotice[] {
  return ledger
    .sql<Row>(`${SELECT} WHERE number IN (SELECT value FROM json_each(?)) ORDER BY number`)
    .all(JSON.stringify(numbers))
    .map(toNotice);
}

/** Identifies one limit of one line. An order or a new period changes the key. */
export interface LimitKey {
  line: string;
  direction: Direction;
  period: PeriodName;
  limitBytes: bigint;
}

/** When the ISP first accepted a notice that usage had reached at least 100% of this limit, or null if it has not. */
export function firstDeliveryAtLimit(ledger: Ledger, { line, direction, period, limitBytes }: LimitKey): number | null {
  const query = `SELECT min(delivered_ms) FROM notices WHERE line = ? AND direction = ? AND period = ? AND limit_bytes = ?
    AND kind = 'threshold' AND threshold >= 100 AND +isp = (SELECT isp FROM lines WHERE id = ?)`;
  return ledger.sql<number | null>(query).pluck().get(line, direction, period, limitBytes.toString(), line) ?? null;
}

/** The latest limit that a notice says a line has reached in a period. A null direction matches both. */
export function latestLimitReached(
  ledger: Ledger,
  { line, direction, period }: { line: string; direction: Direction | null; period: PeriodName },
): LimitKey | undefined {
  const query = `SELECT line, direction, period, CAST(limit_bytes AS INTEGER) AS limitBytes FROM notices
    WHERE line = ? AND period = ? AND direction = coalesce(?, direction) AND kind = 'threshold' AND threshold >= 100
    ORDER BY number DESC LIMIT 1`;
  return ledger.exact<LimitKey>(query).get(line, period, direction);
}

/** Restoration notices that were delivered, but whose delivery time is not yet in their outage reports. */
export function noticesToFollowUp(ledger: Ledger, limit: number): StoredNotice[] {
  return ledger.sql<Row>(`${SELECT} WHERE follow_up = 1 AND delivered_ms > 0 LIMIT ?`).all(limit).map(toNotice);
}

export function markFollowedUp(ledger: Ledger, number: number): void {
  ledger.sql("UPDATE notices SET follow_up = 0 WHERE number = ?").run(number);
}
