// Recurring charges that were frozen before their period closed.
import type { PeriodName } from "../rules/facts.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { Ledger } from "./ledger.ts";
import { ISP_SCOPE, type Scope, unpackRecords } from "./statement-pages.ts";
import type { Heading, Totals } from "./statements.ts";

export interface Advance extends Heading {
  id: number;
  /** The ISP's id in the frozen records. It differs from `isp` after a rename. */
  billedAs: string;
  totals: Totals;
  exportedMs: number | null;
}

export function findAdvance(ledger: Ledger, isp: string, period: PeriodName): Advance | undefined {
  const row = ledger
    .sql<{ id: number; heading: string; totals: string; exportedMs: number | null }>(
      "SELECT id, heading, totals, exported_ms AS exportedMs FROM advances WHERE isp = ? AND period = ?",
    )
    .get(isp, period);
  if (!row) return undefined;
  const heading: Heading = JSON.parse(row.heading);
  return {
    ...heading,
    isp,
    billedAs: heading.isp,
    id: row.id,
    totals: JSON.parse(row.totals),
    exportedMs: row.exportedMs,
  };
}

/** The periods that an ISP was billed for in advance, oldest first. */
export function periodsAdvanced(ledger: Ledger, isp: string): PeriodName[] {
  return ledger.sql<string>("SELECT period FROM advances WHERE isp = ? ORDER BY period").pluck().all(isp);
}

/** `packed` holds each scope's records, from `packPage`. Returns the new advance's id. */
export function addAdvance(ledger: Ledger, heading: Heading, totals: Totals, packed: Map<Scope, Buffer>): number {
  const { lastInsertRowid: id } = ledger
    .sql("INSERT INTO advances (isp, period, heading, totals) VALUES (?,?,?,?)")
    .run(heading.isp, heading.period.name, JSON.stringify(heading), JSON.stringify(totals));
  const insert = ledger.sql("INSERT INTO advance_records VALUES (?,?,?)");
  for (const [scope, records] of packed) insert.run(id, scope, records);
  return Number(id);
}

export function advanceRecords(ledger: Ledger, advance: number, scope: Scope): BillingRecord[] {
  const query = "SELECT packed FROM advance_records WHERE advance = ? AND scope = ?";
  const packed = ledger.sql<Buffer>(query).pluck().get(advance, scope);
  return packed ? unpackRecords(packed) : [];
}

/** In the order of a statement: the lines by id, and then the ISP. */
export function advanceScopes(ledger: Ledger, advance: number): Scope[] {
  const query = "SELECT scope FROM advance_records WHERE advance = ? AND scope > '' ORDER BY scope";
  return [...ledger.sql<Scope>(query).pluck().all(advance), ISP_SCOPE];
}

/** The lines that were billed in advance, and have since been withdrawn. In order of id. */
export function withdrawnSinceAdvance(ledger: Ledger, { id, isp }: Advance): Scope[] {
  return ledger
    .sql<Scope>(
      `SELECT scope FROM advance_records WHERE advance = ? AND scope > ''
       AND NOT EXISTS (SELECT 1 FROM lines WHERE lines.id = scope AND lines.isp = ?) ORDER BY scope`,
    )
    .pluck()
    .all(id, isp);
}

/** Call in the transaction that adds the period's statement, which holds the same records. */
export function dropAdvanceRecords(ledger: Ledger, advance: number): void {
  ledger.sql("DELETE FROM advance_records WHERE advance = ?").run(advance);
}

export function markAdvanceExported(ledger: Ledger, advance: number, nowMs: number): void {
  ledger.sql("UPDATE advances SET exported_ms = ? WHERE id = ?").run(nowMs, advance);
}
