import { addDays, type Day } from "./calendar.ts";
import type { Rulebook } from "./rulebook.ts";

/** The last day to dispute a bill dated `billed`. Null when the tariff sets none. */
export function disputeDeadline(book: Rulebook, billed: Day): { lastDay: Day; clause: string } | null {
  if (!book.tariff.disputes) return null;
  const { days, after_days, clause } = book.tariff.disputes;
  return { lastDay: addDays(billed, book.interpretation.dispute_receipt_days + after_days + days), clause };
}
