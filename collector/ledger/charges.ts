// Stores the quantities of priced elements that staff enter.
import type { Charge, PeriodName } from "../rules/facts.ts";
import type { Ledger } from "./ledger.ts";

export function findCharge(ledger: Ledger, id: string): Charge | undefined {
  return ledger.sql<Charge>("SELECT * FROM charges WHERE id = ?").get(id);
}

export function chargesIn(ledger: Ledger, isp: string, period: PeriodName): Charge[] {
  return ledger.sql<Charge>("SELECT * FROM charges WHERE isp = ? AND period = ? ORDER BY id").all(isp, period);
}

export function periodsWithCharges(ledger: Ledger, isp: string): PeriodName[] {
  return ledger.sql<string>("SELECT DISTINCT period FROM charges WHERE isp = ? ORDER BY period").pluck().all(isp);
}

export function putCharge(ledger: Ledger, charge: Charge): void {
  ledger
    .sql("INSERT OR REPLACE INTO charges VALUES (:id, :isp, :line, :period, :element, :quantity, :miles, :share)")
    .run(charge);
}

export function deleteCharge(ledger: Ledger, { id }: Charge): void {
  ledger.sql("DELETE FROM charges WHERE id = ?").run(id);
}
