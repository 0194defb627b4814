// Listings for commands and exports. Each streams from an open statement, so the caller must not write on this
// connection while iterating.

import type { Day } from "../rules/calendar.ts";
import type { Charge, Direction, OutageReport, PeriodName, Subscriber } from "../rules/facts.ts";
import { searchFor } from "../rules/search.ts";
import type { Ledger } from "./ledger.ts";

export interface Owners {
  isp?: string;
  line?: string;
}

/** Each condition has one `?` placeholder, and is skipped when its value is undefined. */
function select<Row>(ledger: Ledger, query: string, conditions: [string, unknown][], order: string): Iterable<Row> {
  const given = conditions.filter(([, value]) => value !== undefined);
  const where = given.map(([condition]) => condition).join(" AND ") || "true";
  return ledger.sql<Row>(`${query} WHERE ${where} ORDER BY ${order}`).iterate(...given.map(([, value]) => value));
}

export interface ListedSpan extends Required<Owners>, Subscriber {
  device: string;
  port: string;
  downBps: number;
  upBps: number;
  start: Day;
  end: Day | null;
  monthlyCharge: string | null;
  moved: 0 | 1;
  /** JSON. */
  circuit: string | null;
  /** 0 for the line's first port. */
  bonded: number;
}

export function* listSpans(
  ledger: Ledger,
  filter: Owners & { device?: string; on?: Day; search?: string },
): Generator<ListedSpan> {
  const spans = select<ListedSpan>(
    ledger,
    `SELECT line, isp, device, port, down_bps AS downBps, up_bps AS upBps, first_day AS start, last_day AS end,
       monthly_charge AS monthlyCharge, moved, circuit, bonded, subscriber, address, phone
     FROM line_spans s JOIN lines ON id = line LEFT JOIN subscribers USING (line)`,
    [
      ["isp = ?", filter.isp],
      ["line = ?", filter.line],
      ["device = ?", filter.device],
      ["? BETWEEN first_day AND coalesce(last_day, '9999-12-31')", filter.on],
    ],
    "line, first_day, bonded",
  );
  const isFound = searchFor(filter.search ?? "");
  for (const span of spans) if (isFound(span)) yield span;
}

export interface ListedOrder extends Required<Owners> {
  id: string;
  direction: Direction;
  bytes: string;
  from: PeriodName;
  through: PeriodName | null;
}

export const ORDER_COLUMNS = `o.id, line, isp, direction, CAST(bytes AS TEXT) AS bytes, from_period AS "from", through_period AS through`;

export function listOrders(ledger: Ledger, filter: Owners & { period?: PeriodName }): Iterable<ListedOrder> {
  return select(
    ledger,
    `SELECT ${ORDER_COLUMNS} FROM orders o JOIN lines l ON l.id = line`,
    [
      ["isp = ?", filter.isp],
      ["line = ?", filter.line],
      ["? BETWEEN from_period AND coalesce(through_period, '9999-12')", filter.period],
    ],
    "o.id",
  );
}

export type ListedOutage = OutageReport & { isp: string };

export const OUTAGE_COLUMNS = `o.id, line, isp, began_ms AS beganMs, reported_ms AS reportedMs, restored_ms AS restoredMs,
  notified_ms AS notifiedMs, cause`;
/** A report is open while it lacks a restoration time or a cause. */
export const OUTAGE_IS_OPEN = "(restored_ms IS NULL OR cause IS NULL)";

export function listOutages(ledger: Ledger, filter: Owners & { open?: boolean }): Iterable<ListedOutage> {
  return select(
    ledger,
    `SELECT ${OUTAGE_COLUMNS} FROM outages o JOIN lines l ON l.id = line`,
    [
      ["isp = ?", filter.isp],
      ["line = ?", filter.line],
      [`${OUTAGE_IS_OPEN} = ?`, filter.open ? 1 : undefined],
    ],
    "reported_ms, o.id, line",
  );
}

export interface ListedAdjustment {
  id: string;
  isp: string;
  line: string | null;
  period: PeriodName;
  amount: string;
  reason: string;
}

export const ADJUSTMENT_COLUMNS = "id, isp, line, period, amount, reason";

export function listAdjustments(ledger: Ledger, filter: Owners & { period?: PeriodName }): Iterable<ListedAdjustment> {
  const conditions: [string, unknown][] = [
    ["isp = ?", filter.isp],
    ["line = ?", filter.line],
    ["period = ?", filter.period],
  ];
  return select(ledger, `SELECT ${ADJUSTMENT_COLUMNS} FROM adjustments`, conditions, "period, isp, id");
}

export function listCharges(ledger: Ledger, { isp, line, period }: Owners & { period?: PeriodName }): Iterable<Charge> {
  const conditions: [string, unknown][] = [
    ["isp = ?", isp],
    ["line = ?", line],
    ["period = ?", period],
  ];
  return select(ledger, "SELECT * FROM charges", conditions, "period, isp, id");
}

export interface AuditFilter extends Owners {
  /** A full action, such as `line.changed`, or just the noun, such as `line`. */
  action?: string;
  subject?: string;
  actor?: string;
  sinceMs?: number;
}

export interface ListedChange {
  id: number;
  timeMs: number;
  actor: string;
  action: string;
  subject: string;
  isp: string | null;
  line: string | null;
  reason: string | null;
  /** JSON. */
  before: string | null;
  after: string | null;
}

/** Newest first. */
export function listAudit(ledger: Ledger, filter: AuditFilter): Iterable<ListedChange> {
  return select(
    ledger,
    "SELECT id, time_ms AS timeMs, actor, action, subject, isp, line, reason, before, after FROM audit",
    [
      ["isp = ?", filter.isp],
      ["line = ?", filter.line],
      ["instr(action || '.', ? || '.') = 1", filter.action],
      ["subject = ?", filter.subject],
      ["actor = ?", filter.actor],
      ["time_ms >= ?", filter.sinceMs],
    ],
    "id DESC",
  );
}
