// Sums of corrections, in a form for people to judge: charges and refunds can cancel out in the net amount.
import type { Decimal } from "decimal.js";
import { Exact, formatMoney } from "../../common/units.ts";
import type { PendingCorrection } from "./corrections.ts";

export interface MoneyMoved {
  /** The number of records whose amount changes. */
  records: number;
  /** The net amount. Negative if it is owed to the ISP. */
  amount: Decimal;
  /** The sum of the increases alone. */
  charged: Decimal;
}

export const NOTHING_MOVED: MoneyMoved = { records: 0, amount: new Exact(0), charged: new Exact(0) };

export function withAmount(sum: MoneyMoved, amount: Decimal): MoneyMoved {
  if (amount.isZero()) return sum;
  const charged = amount.gt(0) ? sum.charged.plus(amount) : sum.charged;
  return { records: sum.records + 1, amount: sum.amount.plus(amount), charged };
}

/** As `-$70.42`, or `$10.00 ($80.42 charged, $70.42 refunded)`. */
export function describeMoved({ amount, charged }: MoneyMoved): string {
  const refunded = charged.minus(amount);
  const both = charged.gt(0) && refunded.gt(0);
  return `${formatMoney(amount)}${both ? ` (${formatMoney(charged)} charged, ${formatMoney(refunded)} refunded)` : ""}`;
}

/** The amount to correct, by the id of the record corrected. */
export type AmountsDue = Map<string, Decimal>;

/** Collects corrections. It yields after each step, so that a long calculation can pause. */
export function* amountsDue(steps: Iterable<PendingCorrection[]>): Generator<never[], AmountsDue> {
  const due: AmountsDue = new Map();
  for (const step of steps) {
    for (const { correction } of step) due.set(correction.id, correction.amount);
    yield [];
  }
  return due;
}

export function movedBetween(before: AmountsDue, after: AmountsDue, already = NOTHING_MOVED): MoneyMoved {
  let moved = already;
  for (const id of new Set([...before.keys(), ...after.keys()])) {
    moved = withAmount(moved, new Exact(after.get(id) ?? 0).minus(before.get(id) ?? 0));
  }
  return moved;
}
