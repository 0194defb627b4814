import type { Decimal } from "decimal.js";
import { Exact } from "../../../common/units.ts";
import type { Heading, Sum, Totals } from "../../ledger/statements.ts";
import type { PeriodName } from "../../rules/facts.ts";
import { type BillingRecord, RECORD_KINDS, type RecordKind } from "../../rules/record.ts";

/** The record count and sum that an importing system checks its own against. */
export interface ControlTotal extends Sum {
  isp: string;
  period: PeriodName;
  status: "open" | "closed";
  /** Present if the records are only one part of the period. */
  part?: Heading["part"];
}

export function controlTotal({ isp, period, closed, part }: Heading, { count, amount }: Sum): ControlTotal {
  return { isp, period: period.name, status: closed ? "closed" : "open", ...(part && { part }), count, amount };
}

/** Counts and sums records as they are streamed. */
export class RunningTotals {
  readonly #kinds = new Map<RecordKind, { count: number; amount: Decimal }>();

  add(records: BillingRecord[]): void {
    for (const { kind, amount } of records) {
      const sum = this.#kinds.get(kind) ?? { count: 0, amount: new Exact(0) };
      if (sum.count++ === 0) this.#kinds.set(kind, sum);
      if (!amount.isZero()) sum.amount = sum.amount.plus(amount);
    }
  }

  result(): Totals {
    const kinds: Totals["kinds"] = {};
    let [count, amount] = [0, new Exact(0)];
    for (const kind of RECORD_KINDS) {
      const sum = this.#kinds.get(kind);
      if (!sum) continue;
      kinds[kind] = { count: sum.count, amount: sum.amount.toFixed(2) };
      count += sum.count;
      amount = amount.plus(sum.amount);
    }
    return { count, amount: amount.toFixed(2), kinds };
  }
}
