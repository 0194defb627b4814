import { addBusinessDays, addDays, type Day } from "./calendar.ts";
import type { Rulebook } from "./rulebook.ts";

/** The last day to dispute a bill dated `billed`. Null when the tariff sets none. */
export function disputeDeadline(book: Rulebook, billed: Day): { lastDay: Day; clause: string } | null {
  if (!book.tariff.disputes) return null;
  const { days, after_days, after_business_days = 0, clause } = book.tariff.disputes;
  const { dispute_receipt_days: inTransit } = book.interpretation;
  const received = inTransit === undefined ? addBusinessDays(billed, after_business_days) : addDays(billed, inTransit);
  return { lastDay: addDays(received, after_days + days), clause };
}
