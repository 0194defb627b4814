import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import type { Direction, PeriodName } from "../rules/facts.ts";
import type { RecordKind } from "../rules/record.ts";
import type { Ledger } from "./ledger.ts";

export interface Waiver {
  isp: string;
  period: PeriodName;
  /** The id of the record that is waived. */
  record: string;
  line: string | null;
  kind: RecordKind;
  direction: Direction | null;
  /** The maximum amount to waive, or null to waive the whole charge. */
  amount: Decimal | null;
  reason: string;
}

/** A period's waivers, keyed by the id of the waived record. */
export function waiversOf(ledger: Ledger, isp: string, period: PeriodName): Map<string, Waiver> {
  const rows = ledger
    .sql<Omit<Waiver, "amount"> & { amount: string | null }>(
      "SELECT * FROM waivers WHERE isp = ? AND period = ? ORDER BY record",
    )
    .all(isp, period);
  return new Map(
    rows.map((row) => [row.record, { ...row, amount: row.amount === null ? null : new Exact(row.amount) }]),
  );
}

export function putWaiver(ledger: Ledger, waiver: Waiver): void {
  ledger
    .sql("INSERT OR REPLACE INTO waivers VALUES (:isp, :period, :record, :line, :kind, :direction, :amount, :reason)")
    .run({ ...waiver, amount: waiver.amount?.toFixed(2) ?? null });
}

export function deleteWaiver(ledger: Ledger, { isp, period, record }: Waiver): void {
  ledger.sql("DELETE FROM waivers WHERE isp = ? AND period = ? AND record = ?").run(isp, period, record);
}
