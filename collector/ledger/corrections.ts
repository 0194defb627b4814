// Queries for correcting closed statements: what has already been corrected, and which lines have changed.
import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import type { Day } from "../rules/calendar.ts";
import type { PeriodName } from "../rules/facts.ts";
import type { Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import { distinctValues, type Ledger } from "./ledger.ts";
import type { Scope } from "./statement-pages.ts";

/**
 * An amount billed under a record's id, with enough fields to reverse it if recalculation no longer yields the record.
 */
export type Billed = Pick<BillingRecord, "id" | "line" | "kind" | "direction" | "clause" | "amount">;

/** An amount added to one record of a closed statement. */
export interface Correction extends Billed {
  /** Null for a record that was billed in advance, and is corrected on its own period's statement. */
  statement: number | null;
  scope: Scope;
}

type Carried = Billed & { carriedIn: PeriodName };

/** The corrections to one scope of a statement that have already been billed on later closed statements. */
export function carriedCorrections(ledger: Ledger, statement: number, scope: Scope): Carried[] {
  return ledger
    .sql<Omit<Carried, "amount"> & { amount: string }>(
      `SELECT record AS id, line, kind, direction, clause, amount, s.period AS carriedIn
       FROM corrections CROSS JOIN statements s ON s.id = carried_by WHERE statement = ? AND scope = ?
       ORDER BY record, carried_by`,
    )
    .all(statement, scope)
    .map((row) => ({ ...row, amount: new Exact(row.amount) }));
}

/**
 * The total of billed corrections to a statement's `line` records. The discount and the minimum depend on those
 * records.
 */
export function carriedLineCharges(ledger: Ledger, statement: number): Decimal {
  let sum = new Exact(0);
  const amounts = ledger.sql<string>("SELECT amount FROM corrections WHERE statement = ? AND kind = 'line'").pluck();
  for (const amount of amounts.iterate(statement)) sum = sum.plus(amount);
  return sum;
}

const AUDIT_PAGE = 5000;

/**
 * Yields the lines of an ISP whose billing facts changed between two audit ids, one page of the audit trail at a time.
 * A null line means a change to the ISP as a whole.
 */
export function* changedLines(
  ledger: Ledger,
  isp: string,
  afterId: number,
  throughId: number,
): Generator<(string | null)[]> {
  const changes = ledger.sql<string | null>(
    `SELECT DISTINCT line FROM audit NOT INDEXED WHERE id > :after AND id <= :through 
       AND (isp = :isp OR isp IN (SELECT former FROM former_isp_ids f WHERE f.isp = :isp))
       AND substr(action, 1, instr(action, '.') - 1) IN ('line', 'order', 'outage', 'adjustment', 'charge', 'waiver')`,
  );
  for (let after = afterId; after < throughId; after += AUDIT_PAGE) {
    yield changes.pluck().all({ isp, after, through: Math.min(throughId, after + AUDIT_PAGE) });
  }
}

/** No two count dates are further apart than this, so a line with more days in service has always paid for a month. */
const SHORT_LINE_DAYS = 62;

/** An ISP's lines that have ended after so few days that a minimum period may apply, each with its last day. */
export function shortLines(ledger: Ledger, isp: string): { id: string; end: Day }[] {
  return ledger
    .sql<{ id: string; end: Day }>(
      `SELECT l.id, max(last_day) AS end FROM lines l JOIN line_spans s ON s.line = l.id WHERE l.isp = ? AND s.bonded = 0 GROUP BY l.id
       HAVING count(last_day) = count(*) AND sum(julianday(last_day) - julianday(first_day) + 1) <= ${SHORT_LINE_DAYS}`,
    )
    .all(isp);
}

export function lineIdsOf(ledger: Ledger, isp: string): string[] {
  return ledger.sql<string>("SELECT id FROM lines WHERE isp = ? ORDER BY id").pluck().all(isp);
}

/** An ISP's lines that have an outage report which reaches into a span of time. */
export function linesWithOutages(
  ledger: Ledger,
  isp: string,
  { startMs, endMs }: Pick<Period, "startMs" | "endMs">,
): string[] {
  return ledger
    .sql<string>(
      `SELECT DISTINCT o.line FROM outages o CROSS JOIN lines l ON l.id = o.line
       WHERE l.isp = ? AND coalesce(began_ms, reported_ms) < ? AND (restored_ms IS NULL OR max(restored_ms, coalesce(notified_ms, 0)) > ?)`,
    )
    .pluck()
    .all(isp, endMs, startMs);
}

/** How many of an ISP's lines are in service on any of some days. */
export function countLinesInService(ledger: Ledger, isp: string, first: Day, last: Day): number {
  const query = `SELECT count(DISTINCT s.line) FROM lines l JOIN line_spans s ON s.line = l.id
    WHERE l.isp = ? AND s.first_day <= ? AND (s.last_day IS NULL OR s.last_day >= ?)`;
  return ledger.sql<number>(query).pluck().get(isp, last, first) ?? 0;
}

/** Every ISP that has lines, charges or manual adjustments. */
export function ispsWithEntries(ledger: Ledger): string[] {
  return ledger
    .sql<string>(
      `${distinctValues("lines", "isp")} UNION SELECT isp FROM adjustments UNION SELECT isp FROM charges ORDER BY 1`,
    )
    .pluck()
    .all();
}
