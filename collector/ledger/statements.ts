import type { Terms } from "../rules/agreement.ts";
import { type Day, remembered } from "../rules/calendar.ts";
import type { PeriodName } from "../rules/facts.ts";
import type { Period } from "../rules/periods.ts";
import type { RecordKind } from "../rules/record.ts";
import { parseFrozenTerms } from "../rules/versions.ts";
import type { Ledger } from "./ledger.ts";

/** A statement's header fields. */
export interface Heading {
  isp: string;
  ispName: string;
  period: Period;
  carrier: { name?: string; address?: string; contact?: string };
  /** The name of the tariff. */
  tariff: string;
  /** Set on one part of a period: the recurring charges that are billed in advance, or all the rest. */
  part?: "advance" | "arrears";
  /** Null while the period is open. The day of closing is the bill's date. */
  closed: { timeMs: number; day: Day; by: string; dispute: { lastDay: Day; clause: string } | null } | null;
}

export interface Sum {
  count: number;
  /** Dollars, with two decimals. */
  amount: string;
}

export interface Totals extends Sum {
  kinds: Partial<Record<RecordKind, Sum>>;
}

/** The last audit entry and late-usage revision that a statement and its corrections account for. */
export interface Cursor {
  auditId: number;
  usageRevision: number;
}

export interface ClosedStatement extends Heading {
  id: number;
  totals: Totals;
  cursor: Cursor;
  exportedMs: number | null;
}

type Row = Cursor & { id: number; isp: string; heading: string; totals: string; exportedMs: number | null };

const SELECT = `SELECT id, isp, heading, totals, audit_id AS auditId, usage_revision AS usageRevision,
  exported_ms AS exportedMs FROM statements`;

/** The column `isp` follows a rename, and the frozen heading does not. */
function toStatement({ id, isp, heading, totals, exportedMs, ...cursor }: Row): ClosedStatement {
  return { ...JSON.parse(heading), id, isp, totals: JSON.parse(totals), cursor, exportedMs };
}

export function findStatement(ledger: Ledger, isp: string, period: PeriodName): ClosedStatement | undefined {
  const row = ledger.sql<Row>(`${SELECT} WHERE isp = ? AND period = ?`).get(isp, period);
  return row && toStatement(row);
}

/** Oldest first. */
export function statementsOf(ledger: Ledger, isp: string): ClosedStatement[] {
  return ledger.sql<Row>(`${SELECT} WHERE isp = ? ORDER BY period`).all(isp).map(toStatement);
}

export function countStatements(ledger: Ledger, isp: string): number {
  return ledger.sql<{ count: number }>("SELECT count(*) AS count FROM statements WHERE isp = ?").get(isp)?.count ?? 0;
}

/** May include ISPs that have since been removed from the settings. */
export function ispsWithStatements(ledger: Ledger): string[] {
  return ledger.sql<string>("SELECT DISTINCT isp FROM statements").pluck().all();
}

/** Equal text gives the same object, so that the rulebooks calculated from it are reused. */
const termsFrom = remembered(parseFrozenTerms);

/** The tariff and agreement as they were at closing, or as staff have since restated them. */
export function frozenTerms(ledger: Ledger, statement: number): Terms {
  const query = `SELECT coalesce((SELECT terms FROM restatements WHERE statement = id ORDER BY audit_id DESC LIMIT 1), terms)
    FROM statements WHERE id = ?`;
  return termsFrom(ledger.sql<string>(query).pluck().get(statement) ?? "");
}

/** Returns the new statement's id. */
export function addStatement(ledger: Ledger, heading: Heading, totals: Totals, terms: Terms, cursor: Cursor): number {
  const { lastInsertRowid } = ledger
    .sql(
      "INSERT INTO statements (isp, period, heading, totals, terms, audit_id, usage_revision) VALUES (?,?,?,?,?,?,?)",
    )
    .run(
      heading.isp,
      heading.period.name,
      JSON.stringify(heading),
      JSON.stringify(totals),
      JSON.stringify(terms),
      cursor.auditId,
      cursor.usageRevision,
    );
  return Number(lastInsertRowid);
}

export function moveCursor(ledger: Ledger, statement: number, { auditId, usageRevision }: Cursor): void {
  ledger
    .sql("UPDATE statements SET audit_id = ?, usage_revision = ? WHERE id = ?")
    .run(auditId, usageRevision, statement);
}

export function markExported(ledger: Ledger, statement: number, nowMs: number): void {
  ledger.sql("UPDATE statements SET exported_ms = ? WHERE id = ?").run(nowMs, statement);
}
