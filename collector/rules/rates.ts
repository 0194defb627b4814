// Looks up a line's monthly charge.

import type { Decimal } from "decimal.js";
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";
import { tariffName } from "./agreement.ts";
import { circuitMonthly } from "./circuits.ts";
import type { Line, LineSpan } from "./facts.ts";
import { individualClause, needsOwnRates, type Rulebook, rulebookOf } from "./rulebook.ts";
import { speedText } from "./wording.ts";

export interface MonthlyCharge {
  monthly: Decimal;
  clause: string;
  /** Where the figure comes from, as "the 1-year rate up to 100 Mbps". */
  source: string;
}

/**
 * The rulebook that prices a line. A period that starts before `since` or after `until` normally uses month-to-month
 * rates. A line that was in service only on the agreement's side of that date was never sold month to month, so it gets
 * the agreement's rates.
 */
export function pricingBook(book: Rulebook, line: Line): Rulebook {
  const { terms, period, countDate } = book;
  const { since, until } = terms;
  if (since !== null && period.first < since && line.spans.every((span) => span.start >= since)) {
    return rulebookOf(terms, period.name, since);
  }
  if (countDate !== null && book.commitment !== book.agreement) {
    // The count date's agreement prices only the lines that had begun by then.
    return line.spans.some((span) => span.start <= countDate) ? book : rulebookOf(terms, period.name, period.first);
  }
  if (until !== null && period.first > until && line.spans.every((span) => span.end !== null && span.end <= until)) {
    return rulebookOf(terms, period.name, until);
  }
  return book;
}

function ratedSpeed({ interpretation: { rate_speed } }: Rulebook, span: LineSpan): number {
  if (rate_speed === "faster") return Math.max(span.downBps, span.upBps);
  return rate_speed === "down" ? span.downBps : span.upBps;
}

export function findMonthlyCharge(periodBook: Rulebook, line: Line, span: LineSpan): MonthlyCharge | undefined {
  const book = pricingBook(periodBook, line);
  if (span.monthlyCharge !== null) {
    return { monthly: span.monthlyCharge, clause: individualClause(book.tariff), source: "the line's own rate" };
  }
  if (span.circuit) {
    const charge = circuitMonthly(book, span.circuit);
    return "cause" in charge ? undefined : { monthly: charge.amount, clause: charge.clause, source: charge.working };
  }
  const speedBps = ratedSpeed(book, span);
  return book.rates.find((rate) => speedBps <= rate.upToBps);
}

export function missingRate(book: Rulebook, line: Line, span: LineSpan): Problem {
  const { commitment: agreement, tariff } = pricingBook(book, line);
  const noCharge = `line ${quote(line.id)} has no monthly charge from ${span.start}`;
  const circuit = span.circuit && circuitMonthly({ agreement, tariff }, span.circuit);
  if (circuit && "cause" in circuit) return { ...circuit, cause: `${noCharge}: ${circuit.cause}` };
  let reason = `has no ${agreement.term} rate for ${speedText(ratedSpeed(book, span))}`;
  if (!tariff.rates) reason = "lists no rates";
  else if (needsOwnRates({ agreement, tariff }))
    reason = `has no rates for a commitment of ${groupDigits(agreement.volume)} lines`;
  return {
    cause: `${noCharge}: ${tariffName(agreement)} ${reason}`,
    remedy: `Give the line ${tariff.circuits ? "a service or " : ""}a monthly_charge, or give ISP ${quote(book.isp)} its own rates in the settings`,
  };
}

/** Throws if no rate covers the line, because a guessed rate would give a wrong bill. */
export function monthlyCharge(book: Rulebook, line: Line, span: LineSpan): MonthlyCharge {
  const charge = findMonthlyCharge(book, line, span);
  if (!charge) throw new Failure(missingRate(book, line, span));
  return charge;
}
