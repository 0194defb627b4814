// Calculates a line's outage credits for one period.
import type { Decimal } from "decimal.js";
import { DAY_MS, Exact } from "../../common/units.ts";
import { dayAt, formatLocalTime } from "./calendar.ts";
import { lineRecord } from "./charges.ts";
import type { LineFacts } from "./facts.ts";
import { continuousInterruptions, durationBy, groupInterruptions, type Interruption } from "./interruptions.ts";
import { ordersIn, priceOrder } from "./limits.ts";
import { monthlyCharge } from "./rates.ts";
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
  if (credit_discounted && !then.discountPercent.isZero()) {
    base = base.times(new Exact(100).minus(then.discountPercent)).dividedBy(100);
    baseText = `(${baseText} less ${then.discountPercent.toFixed()}%)`;
  }
  const orders = credit_capacity ? ordersIn(then, facts.orders) : [];
  const capacity = orders.reduce((sum, order) => sum.plus(priceOrder(then, order.bytes)?.amount ?? 0), ZERO);
  if (capacity.isZero()) return { base, baseText };
  return { base: base.plus(capacity), baseText: `(${baseText} + ${dollars(capacity)} of capacity)` };
}

/** The interruption's creditable duration up to `timeMs`, which is the start or end of a period. */
function creditableMsBy({ interpretation }: Rulebook, interruption: Interruption, timeMs: number): number {
  if (interpretation.credit_period === "earned") return durationBy(interruption, timeMs);
  return !interruption.open && interruption.untilMs <= timeMs ? durationBy(interruption) : 0;
}

function describe({ terms, period, tariff }: Rulebook, interruption: Interruption, durationMs: number): string {
  const { fromMs, untilMs, open, grouped, reports, ranges } = interruption;
  const at = (timeMs: number) => formatLocalTime(timeMs, terms.zone);
  let end = `to ${at(untilMs)}`;
  if (untilMs > period.endMs) end = "to the period's end";
  else if (open) end += ", still open";
  const remarks = [
    reports.length > 1 && `reports ${reports.map((report) => report.id).join(", ")}`,
    grouped && `counted as one under ${tariff.credits?.grouped?.clause}`,
    !grouped && ranges.length > 1 && "less time restricted or out of service",
    tariff.credits?.until_notified &&
      reports.some((report) => report.notifiedMs === untilMs && report.restoredMs !== untilMs) &&
      `until notified, ${tariff.credits.until_notified.clause}`,
  ].filter(Boolean);
  return `${exactDuration(durationMs)} from ${at(fromMs)} ${end}${remarks.length > 0 ? ` (${remarks.join("; ")})` : ""}`;
}

/** The credit that the line can still receive in the period. Earlier interruptions use it up first. */
interface Allowance {
  ms: Decimal;
  /** Null when only days are capped. */
  dollars: Decimal | null;
}

function creditFor(book: Rulebook, rules: CreditRules, facts: LineFacts, interruption: Interruption, left: Allowance) {
  const durationMs = creditableMsBy(book, interruption, book.period.endMs);
  const byEnd = earnedMs(book, durationMs);
  const byStart = earnedMs(book, creditableMsBy(book, interruption, book.period.startMs));
  const dueMs = Exact.max(0, byEnd.minus(byStart));
  const creditedMs = Exact.min(dueMs, left.ms);
  left.ms = left.ms.minus(creditedMs);

  let clause = bandFor(book, durationMs)?.clause ?? rules.clause;
  let working = `${describe(book, interruption, durationMs)} earns ${counted(asDays(byEnd), "day")}`;
  if (!byStart.isZero()) working += `, less ${asDays(byStart)} earned before this period`;
  if (creditedMs.lt(dueMs)) working += `, cut to ${asDays(creditedMs)} by the most of ${rules.most_days} in a period`;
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
  const record = makeRecord(book, "credit", facts.line.id, interruption.first.id, {
    quantity: asDays(creditedMs),
    unit: "days",
    amount: toCents(amount.negated()),
    clause,
    reference: interruption.first.id,
    note: working,
  });
  return { interruption, record, clause, working };
}

/** One credit for each interruption that overlaps the period, earliest first. */
export function creditsOf(book: Rulebook, facts: LineFacts, nowMs: number): Credit[] {
  const { period, tariff, interpretation } = book;
  const rules = tariff.credits;
  if (!rules || facts.outages.length === 0) return [];
  const interruptions = groupInterruptions(book, facts, continuousInterruptions(book, facts, nowMs)).filter(
    ({ fromMs, untilMs }) => fromMs < period.endMs && untilMs > period.startMs,
  );
  if (interruptions.length === 0) return [];
  const capped = rules.capped_by_line_charge && interpretation.credit_capped;
  const left = {
    ms: new Exact(rules.most_days).times(DAY_MS),
    dollars: capped ? (lineRecord(book, facts.line)?.amount ?? ZERO) : null,
  };
  return interruptions.map((interruption) => creditFor(book, rules, facts, interruption, left));
}
