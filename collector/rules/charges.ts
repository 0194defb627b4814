// What a line costs: its monthly charge, installation, moves and the minimum period.

import type { Decimal } from "decimal.js";
import { Failure, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { countDays, type Day } from "./calendar.ts";
import { circuitInstallation } from "./circuits.ts";
import type { Line } from "./facts.ts";
import { NO_TERM, plainDollars } from "./figures.ts";
import { addMonths, addPeriods, periodNameOn } from "./periods.ts";
import { type MonthlyCharge, monthlyCharge, pricingBook } from "./rates.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import { individualClause, type Rulebook, type Rulebooks, rulebookOf } from "./rulebook.ts";
import { daysIn, periodContains, spanOn, spansIn } from "./service.ts";
import { MONTH_DAYS } from "./tariff.ts";
import { counted, dollars } from "./wording.ts";

/**
 * Caches each rate's rounded amount and note text, since nearly every line pays a whole month at one of a few rates.
 */
const wholeMonths = new WeakMap<MonthlyCharge, { amount: Decimal; rate: string; rateText: string }>();

function wholeMonth(book: Rulebook, line: Line, charge: MonthlyCharge, why: string): BillingRecord {
  let month = wholeMonths.get(charge);
  if (!month) {
    const { monthly, source } = charge;
    month = { amount: toCents(monthly), rate: plainDollars(monthly), rateText: `${dollars(monthly)}, ${source}` };
    if ("upToBps" in charge) wholeMonths.set(charge, month);
  }
  return makeRecord(book, "line", line.id, null, {
    quantity: "1",
    unit: "months",
    rate: month.rate,
    amount: month.amount,
    clause: charge.clause,
    note: `${why}: one month at ${month.rateText}.`,
  });
}

/** The line's days in service, grouped by monthly charge. Consecutive spans with the same charge form one part. */
function partsOf(book: Rulebook, line: Line): { charge: MonthlyCharge; days: number }[] {
  const parts: { charge: MonthlyCharge; days: number }[] = [];
  for (const span of spansIn(line, book.period)) {
    const [charge, days] = [monthlyCharge(book, line, span), daysIn(span, book.period)];
    const last = parts.at(-1);
    if (last?.charge.monthly.eq(charge.monthly)) last.days += days;
    else parts.push({ charge, days });
  }
  return parts;
}

function byDaysInService(book: Rulebook, line: Line): BillingRecord | null {
  const { period, interpretation, tariff } = book;
  const parts = partsOf(book, line);
  const last = parts.at(-1);
  if (!last) return null;
  const days = parts.reduce((sum, part) => sum + part.days, 0);
  const whole = days === countDays(period.first, period.last);
  // Where a stretched period is charged as one month, part of it must not cost more than the whole.
  const oneMonth = book.chargedDays === null && (whole || days > MONTH_DAYS || !interpretation.prorate_parts);
  if (oneMonth && parts.length === 1) {
    return wholeMonth(book, line, last.charge, whole ? "In service all period" : `In service ${counted(days, "day")}`);
  }
  const shared = oneMonth && interpretation.changed_charge === "one-month";
  const divisor = shared ? days : MONTH_DAYS;
  const dollarDays = Exact.sum(...parts.map((part) => part.charge.monthly.times(part.days)));
  const working = parts.map((part) => `${counted(part.days, "day")} × ${dollars(part.charge.monthly)}`).join(" + ");
  return makeRecord(book, "line", line.id, null, {
    quantity: shared ? "1" : String(days),
    unit: shared ? "months" : "days",
    amount: toCents(dollarDays.dividedBy(divisor)),
    clause: tariff.charging.clause,
    note: `In service ${counted(days, "day")}: ${parts.length > 1 ? `(${working})` : working} ÷ ${divisor}.`,
  });
}

/** A change of count day or bill day can put two count dates within the service of a line that lasts a month or less. */
function paidItsOneMonth({ interpretation, period }: Rulebook, line: Line, books: Rulebooks): boolean {
  const [start, end] = [line.spans[0]?.start, line.spans.at(-1)?.end];
  if (!start || !end || interpretation.short_line !== "once" || end >= addMonths(start, 1)) return false;
  const { countDate } = books(addPeriods(period.name, -1));
  return countDate !== null && spanOn(line, countDate) !== undefined;
}

export function lineRecord(
  book: Rulebook,
  line: Line,
  books: Rulebooks = (name) => rulebookOf(book.terms, name),
): BillingRecord | null {
  if (book.countDate === null) return byDaysInService(book, line);
  const span = spanOn(line, book.countDate);
  if (!span || paidItsOneMonth(book, line, books)) return null;
  const why = `In service on the count date, ${book.countDate} (${book.tariff.charging.clause})`;
  return wholeMonth(book, line, monthlyCharge(book, line, span), why);
}

function installationCharge(periodBook: Rulebook, line: Line): { charge: Decimal; clause: string; working?: string } {
  const book = pricingBook(periodBook, line);
  const { tariff, agreement, interpretation } = book;
  const circuit = line.spans[0]?.circuit;
  if (circuit && tariff.circuits) {
    const found = circuitInstallation(book, circuit);
    if ("cause" in found) throw new Failure({ ...found, cause: `line ${quote(line.id)}: ${found.cause}` });
    return { charge: found.amount, clause: found.clause, working: found.working };
  }
  if (agreement.installation !== undefined) {
    return { charge: new Exact(agreement.installation), clause: individualClause(tariff) };
  }
  const { charge = "0", clause = "", waived_for = [] } = tariff.installation ?? {};
  const waived = waived_for.includes(agreement.term) && agreement.volume >= interpretation.installation_waived_from;
  return { charge: new Exact(waived ? 0 : charge), clause };
}

function installationRecord(book: Rulebook, line: Line): BillingRecord | null {
  const firstDay = line.spans[0]?.start;
  if (firstDay === undefined || !periodContains(book.period, firstDay)) return null;
  const { charge, clause, working } = installationCharge(book, line);
  if (charge.isZero()) return null;
  return makeRecord(book, "installation", line.id, null, {
    quantity: "1",
    unit: "installations",
    rate: plainDollars(charge),
    amount: toCents(charge),
    clause,
    note: `Service began on ${firstDay}: ${working ?? dollars(charge)}.`,
  });
}

function moveRecord(book: Rulebook, line: Line): BillingRecord | null {
  const { moves } = book.tariff;
  const days = line.spans
    .filter((span) => span.moved && periodContains(book.period, span.start))
    .map((span) => span.start);
  if (!moves || days.length === 0) return null;
  const { charge } = installationCharge(book, line);
  const rate = charge.times(moves.share).dividedBy(100);
  if (rate.isZero()) return null;
  return makeRecord(book, "move", line.id, null, {
    quantity: String(days.length),
    unit: "moves",
    rate: plainDollars(rate),
    amount: toCents(rate.times(days.length)),
    clause: moves.clause,
    note: `Moved within the building on ${days.join(" and ")}: ${moves.share}% of the ${dollars(charge)} installation${days.length > 1 ? " each time" : ""}.`,
  });
}

/** The sum of the line's `line` records over all periods, or null if they cover a month or more. */
function chargedShortOfMonth({ terms, period }: Rulebook, line: Line, firstDay: Day, books: Rulebooks): Decimal | null {
  let [charged, days] = [new Exact(0), 0];
  // Look beyond the periods in service: a count date can be two periods before the period it charges, or one day after.
  const last = addPeriods(period.name, 2);
  for (let name = addPeriods(periodNameOn(firstDay, terms.billDay), -1); name <= last; name = addPeriods(name, 1)) {
    const record = lineRecord(books(name), line, books);
    if (!record) continue;
    days += record.unit === "days" ? Number(record.quantity) : MONTH_DAYS;
    if (days >= MONTH_DAYS) return null;
    charged = charged.plus(record.amount);
  }
  return charged;
}

function minimumPeriodRecord(book: Rulebook, line: Line, books: Rulebooks): BillingRecord | null {
  const [first, last, rule] = [line.spans[0], line.spans.at(-1), book.tariff.minimum_period];
  if (!first || !last?.end || !periodContains(book.period, last.end) || !rule || !book.interpretation.minimum_period)
    return null;
  const { term, volume } = pricingBook(book, line).agreement;
  if (rule.only_uncommitted && (term !== NO_TERM || volume > 0)) return null;
  const charged = chargedShortOfMonth(book, line, first.start, books);
  if (!charged) return null;
  const { monthly } = monthlyCharge(book, line, last);
  const amount = toCents(monthly.minus(charged));
  if (amount.lte(0)) return null;
  return makeRecord(book, "minimum-period", line.id, null, {
    amount,
    clause: rule.clause,
    note: `Service ended on ${last.end}, short of the one-month minimum: ${dollars(monthly)} - ${dollars(charged)} in line charges.`,
  });
}

export function oneTimeRecords(book: Rulebook, line: Line, books: Rulebooks): BillingRecord[] {
  const records = [installationRecord(book, line), moveRecord(book, line), minimumPeriodRecord(book, line, books)];
  return records.filter((record) => record !== null);
}
