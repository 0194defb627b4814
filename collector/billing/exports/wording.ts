// Formats a record's amount and quantity for tables and printed statements.
import { Exact, formatMoney, formatSize, groupDigits } from "../../../common/units.ts";
import type { BillingRecord } from "../../rules/record.ts";

export function describeAmount(amount: string): string {
  return formatMoney(new Exact(amount));
}

/** `29.5 GB of 30 GB`, or `1,500 blocks`. */
export function describeQuantity({ kind, quantity, unit, limit }: BillingRecord): string {
  if (quantity === null) return "";
  if (kind === "transfer") return formatSize(BigInt(quantity)) + (limit === null ? "" : ` of ${formatSize(limit)}`);
  const noun = quantity === "1" ? unit?.replace(/s$/, "") : unit;
  return `${groupDigits(quantity)} ${noun ?? ""}`.trim();
}
