// Calculates a line's outage credits for one period.
import type { Decimal } from "decimal.js";
import { DAY_MS, Exact } from "../../common/units.ts";
import { dayAt, formatLocalTime } from "./calendar.ts";
import { lineRecord } from "./charges.ts";
import { type CreditCap, creditableMsBy, creditCap } from "./credit-cap.ts";
import type { LineFacts } from "./facts.ts";
import { continuousInterruptions, groupInterruptions, type Interruption } from "./interruptions.ts";
import { ordersIn, priceOrder } from "./limits.ts";
import { monthlyCharge, pricingBook } from "./rates.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import { type Rulebook, rulebookOn } from "./rulebook.ts";
import { bandFor, earnedMs } from "./schedule.ts";
import { spanNearest } from "./service.ts";
import { type CreditRules, MONTH_DAYS } from "./tariff.ts";
import { asDays, counted, dollars, exactDuration } from "./wording.ts";

const ZERO = new Exact(0);

/** The credit for one interruption in one period. */
export interface Credit {
  interruption: Interruption;
  /** Null when the interruption earns nothing in this period. */
  record: BillingRecord | null;
  clause: string;
  working: string;
}

/** The unrounded monthly charge from which a credit is calculated. */
function creditBase(book: Rulebook, facts: LineFacts, { first }: Interruption): { base: Decimal; baseText: string } {
  const { credit_charge_on, credit_discounted, credit_capacity } = book.interpretation;
  const day = credit_charge_on === "report" ? dayAt(first.reportedMs, book.terms.zone) : book.period.last;
  const [then, span] = [rulebookOn(book.terms, day), spanNearest(facts.line, day)];
  let base = span ? monthlyCharge(then, facts.line, span).monthly : ZERO;
  let baseText = dollars(base);
  // A line that began after the count date is priced by another agreement than the period's discount.
  const { discountPercent } = then.commitment === then.agreement ? then : pricingBook(then, facts.line);
  if (credit_discounted && !discountPercent.isZero()) {
    base = base.times(new Exact(100).minus(discountPercent)).dividedBy(100);
    baseText = `(${baseText} less ${discountPercent.toFixed()}%)`;
  }
  const orders = credit_capacity ? ordersIn(then, facts.orders) : [];
  const capacity = orders.reduce((sum, order) => sum.plus(priceOrder(then, order.bytes)?.amount ?? 0), ZERO);
  if (capacity.isZero()) return { base, baseText };
  return { base: base.plus(capacity), baseText: `(${baseText} + ${dollars(capacity)} of capacity)` };
}

function describe({ terms, period, tariff }: Rulebook, interruption: Interruption, durationMs: number): string {
  const { fromMs, untilMs, open, grouped, reports, deductions, ranges } = interruption;
  const at = (timeMs: number) => formatLocalTime(timeMs, terms.zone);
  let end = `to ${at(untilMs)}`;
  if (untilMs > period.endMs) end = "to the period's end";
  else if (open) end += ", still open";
  const remarks = [
    reports.length > 1 && `reports ${reports.map((report) => report.id).join(", ")}`,
    grouped && `counted as one under ${tariff.credits?.grouped?.clause}`,
    deductions.length > 0 && `less ${deductions.map(({ cause, id }) => `${cause} report ${id}`).join(", ")}`,
    !grouped && ranges.length > deductions.length + 1 && "less time restricted or out of service",
    tariff.credits?.until_notified &&
      reports.some((report) => report.notifiedMs === untilMs && report.restoredMs !== untilMs) &&
      `until notified, ${tariff.credits.until_notified.clause}`,
  ].filter(Boolean);
  return `${exactDuration(durationMs)} from ${at(fromMs)} ${end}${remarks.length > 0 ? ` (${remarks.join("; ")})` : ""}`;
}

/** The credit that the line can still receive in the period. Earlier interruptions use it up first. */
interface Allowance {
  days: CreditCap;
  /** Null when only days are capped. */
  dollars: Decimal | null;
}

function creditFor(book: Rulebook, rules: CreditRules, facts: LineFacts, interruption: Interruption, left: Allowance) {
  const durationMs = creditableMsBy(book, interruption, book.period.endMs);
  const byEnd = earnedMs(book, durationMs);
  const byStart = earnedMs(book, creditableMsBy(book, interruption, book.period.startMs));
  const dueMs = Exact.max(0, byEnd.minus(byStart));
  const creditedMs = left.days.take(interruption, dueMs);

  let clause = bandFor(book, durationMs)?.clause ?? rules.clause;
  let working = `${describe(book, interruption, durationMs)} earns ${counted(asDays(byEnd), "day")}`;
  if (!byStart.isZero()) working += `, less ${asDays(byStart)} earned before this period`;
  if (creditedMs.lt(dueMs)) working += `, cut to ${asDays(creditedMs)} by the most of ${left.days.text}`;
  if (creditedMs.isZero()) return { interruption, record: null, clause, working: `${working}.` };

  const { base, baseText } = creditBase(book, facts, interruption);
  const full = toCents(creditedMs.times(base).dividedBy(DAY_MS * MONTH_DAYS));
  const amount = Exact.min(full, left.dollars ?? full);
  left.dollars = left.dollars?.minus(amount) ?? null;
  working += `: ${asDays(creditedMs)} × ${baseText} ÷ ${MONTH_DAYS}`;
  if (amount.lt(full)) {
    clause = rules.capped_by_line_charge?.clause ?? clause;
    working += ` = ${dollars(full)}, cut to the ${dollars(amount)} left of the line's charge for the period`;
  }
  working += ".";
  if (amount.isZero() && !full.isZero()) return { interruption, record: null, clause, working };
  const { first, part } = interruption;
  const record = makeRecord(book, "credit", facts.line.id, part === 1 ? first.id : `${first.id} part ${part}`, {
    quantity: asDays(creditedMs),
    unit: "days",
    amount: toCents(amount.negated()),
    clause,
    reference: first.id,
    note: working,
  });
  return { interruption, record, clause, working };
}

/** One credit for each interruption that overlaps the period, earliest first. */
export function creditsOf(book: Rulebook, facts: LineFacts, nowMs: number): Credit[] {
  const { period, tariff, interpretation } = book;
  const rules = tariff.credits;
  if (!rules || facts.outages.length === 0) return [];
  const all = groupInterruptions(book, facts, continuousInterruptions(book, facts, nowMs));
  const interruptions = all.filter(({ fromMs, untilMs }) => fromMs < period.endMs && untilMs > period.startMs);
  if (interruptions.length === 0) return [];
  const capped = rules.capped_by_line_charge && interpretation.credit_capped;
  const left = {
    days: creditCap(book, rules, all),
    dollars: capped ? (lineRecord(book, facts.line)?.amount ?? ZERO) : null,
  };
  return interruptions.map((interruption) => creditFor(book, rules, facts, interruption, left));
}
