// What staff have decided about closed periods that today's rules or settings would bill differently.
import type { Terms } from "../rules/agreement.ts";
import type { Ledger } from "./ledger.ts";

export const DIFFERENCE_CAUSES = ["rules", "settings"] as const;
export type DifferenceCause = (typeof DIFFERENCE_CAUSES)[number];

export interface KeptDifference {
  digest: string;
  amount: string | null;
}

export function addRestatement(ledger: Ledger, statement: number, auditId: number, terms: Terms): void {
  ledger.sql("INSERT INTO restatements VALUES (?,?,?)").run(statement, auditId, JSON.stringify(terms));
}

/** The audit id of the statement's latest restatement, or 0. */
export function restatedAt(ledger: Ledger, statement: number): number {
  const query = "SELECT max(audit_id) FROM restatements WHERE statement = ?";
  return ledger.sql<number | null>(query).pluck().get(statement) ?? 0;
}

export function findKept(ledger: Ledger, statement: number, cause: DifferenceCause): KeptDifference | undefined {
  const query = "SELECT digest, amount FROM kept_differences WHERE statement = ? AND cause = ?";
  return ledger.sql<KeptDifference>(query).get(statement, cause);
}

export function putKept(
  ledger: Ledger,
  statement: number,
  cause: DifferenceCause,
  { digest, amount }: KeptDifference,
): void {
  ledger.sql("INSERT OR REPLACE INTO kept_differences VALUES (?,?,?,?)").run(statement, cause, digest, amount);
}

export function deleteKept(ledger: Ledger, statement: number, cause: DifferenceCause): void {
  ledger.sql("DELETE FROM kept_differences WHERE statement = ? AND cause = ?").run(statement, cause);
}
