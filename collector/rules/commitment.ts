// The records that follow from an ISP's term and volume: discount, monthly minimum and termination liability.
import type { Decimal } from "decimal.js";
import { groupDigits } from "../../common/units.ts";
import { type Stage, stageOn, type Terms } from "./agreement.ts";
import { addDays, type Day } from "./calendar.ts";
import { monthsOf, NO_TERM, plainDollars } from "./figures.ts";
import { addMonths } from "./periods.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import {
  forPeriod,
  individualClause,
  monthlyMinimumOf,
  type Rate,
  type Rulebook,
  ratesOf,
  volumeTier,
} from "./rulebook.ts";
import { periodContains } from "./service.ts";
import { MONTH_DAYS } from "./tariff.ts";
import { counted, dollars } from "./wording.ts";

interface CurrentTerm {
  name: string;
  first: Day;
  last: Day;
}

/**
 * The term in force on a day, counting renewals. Null for a month-to-month agreement, or if the start date is unknown.
 */
export function termOn(terms: Terms, day: Day): CurrentTerm | null {
  const name = stageOn(terms, day).agreement.term;
  const change = terms.stages.findLast(({ from, signsTerm }) => signsTerm && from !== null && from <= day);
  const start = [terms.since, change?.from ?? null]
    .filter((known) => known !== null)
    .sort()
    .at(-1);
  if (name === NO_TERM || start === undefined || day < start) return null;
  const months = monthsOf(name);
  let elapsed = 0;
  while (addMonths(start, elapsed + months) <= day) elapsed += months;
  return { name, first: addMonths(start, elapsed), last: addDays(addMonths(start, elapsed + months), -1) };
}

function ratesIncreased(before: Stage, after: Stage): boolean {
  const [earlier, later] = [ratesOf(before), ratesOf({ tariff: after.tariff, agreement: before.agreement })];
  const priceAt = (rates: Rate[], bps: number) => rates.find((rate) => bps <= rate.upToBps)?.monthly;
  return [...earlier, ...later].some(({ upToBps }) => {
    const old = priceAt(earlier, upToBps);
    return old !== undefined && priceAt(later, upToBps)?.gt(old);
  });
}

/** A rate increase during the term lets the ISP leave without liability, unless a regulator ordered the increase. */
function releasedByRateIncrease({ stages }: Terms, term: CurrentTerm, day: Day): boolean {
  return stages.some((stage, at) => {
    const before = stages[at - 1];
    if (!before || stage.from === null || stage.from <= term.first || stage.from > day) return false;
    return !stage.byRegulator && stage.agreement.tariff === before.agreement.tariff && ratesIncreased(before, stage);
  });
}

/** A day on which a term may have ended early. */
interface Exit {
  day: Day;
  lastServed: Day;
  /** The last day to which the ISP is still committed as before. */
  committedThrough: Day;
  kind: "end" | "term" | "volume";
  event: string;
}

function lowersVolume(before: Stage, after: Stage): boolean {
  const { volume_lowered } = before.interpretation;
  if (volume_lowered === "free" || after.agreement.volume >= before.agreement.volume) return false;
  return volume_lowered === "charged" || volumeTier({ ...before, agreement: after.agreement }) !== volumeTier(before);
}

function exitAt(day: Day, before: Stage, after: Stage): Exit[] {
  const lastServed = addDays(day, -1);
  const { term, volume } = after.agreement;
  if (lowersVolume(before, after)) {
    const event = `The commitment fell from ${groupDigits(before.agreement.volume)} lines to ${groupDigits(volume)}`;
    return [{ day, lastServed, committedThrough: lastServed, kind: "volume", event }];
  }
  if (!after.signsTerm) return [];
  const committedThrough = addDays(addMonths(day, monthsOf(term)), -1);
  return [{ day, lastServed, committedThrough, kind: "term", event: `The term changed to ${term}` }];
}

function exitsOf({ stages, until }: Terms): Exit[] {
  const changes = stages.flatMap((stage, at) => {
    const [{ from }, before] = [stage, stages[at - 1]];
    return before && from !== null && from <= (until ?? from) ? exitAt(from, before, stage) : [];
  });
  if (until === null) return changes;
  return [
    ...changes,
    { day: until, lastServed: until, committedThrough: until, kind: "end", event: "The agreement ended" },
  ];
}

function monthsRoundedUp(first: Day, last: Day): number {
  let months = 1;
  while (addMonths(first, months) <= last) months += 1;
  return months;
}

function terminationRecord(
  book: Rulebook,
  { day, lastServed, committedThrough, kind, event }: Exit,
): BillingRecord | null {
  const { terms } = book;
  const [stage, term] = [stageOn(terms, lastServed), termOn(terms, lastServed)];
  const [rule, minimum] = [stage.tariff.termination, monthlyMinimumOf(stage)];
  if (!term || !rule || !minimum || minimum.isZero()) return null;
  if (committedThrough >= term.last || releasedByRateIncrease(terms, term, day)) return null;
  const months =
    stage.interpretation.termination_months === "one" ? 1 : monthsRoundedUp(addDays(lastServed, 1), term.last);
  return makeRecord(book, "termination", null, kind === "end" ? null : day, {
    quantity: String(months),
    unit: "months",
    rate: plainDollars(minimum),
    amount: toCents(minimum.times(months)),
    clause: kind === "term" ? (rule.change_clause ?? rule.clause) : rule.clause,
    note: `${event} on ${day}, but its ${term.name} term ran through ${term.last}: ${counted(months, "monthly minimum")} of ${dollars(minimum)}.`,
  });
}

/** The `discount`, `minimum` and `termination` records, given the sum of the period's `line` records. */
export function ispRecords(book: Rulebook, lineCharges: Decimal): BillingRecord[] {
  const { tariff, commitment: agreement, discountPercent, monthlyMinimum, chargedDays } = book;
  const records: (BillingRecord | null)[] = [];
  const discount = toCents(lineCharges.times(discountPercent).dividedBy(100));
  const commitment = agreement.volume > 0 ? `A commitment of ${groupDigits(agreement.volume)} lines` : "The agreement";
  if (!discount.isZero()) {
    const clause = agreement.discount === undefined ? tariff.volumes?.clause : undefined;
    records.push(
      makeRecord(book, "discount", null, null, {
        quantity: discountPercent.toFixed(),
        unit: "percent",
        amount: discount.negated(),
        clause: clause ?? individualClause(tariff),
        note: `${commitment} earns ${discountPercent.toFixed()}% off ${dollars(lineCharges)} in line charges.`,
      }),
    );
  }
  const remaining = lineCharges.minus(discount);
  const shortfall = monthlyMinimum && toCents(forPeriod(book, monthlyMinimum).minus(remaining));
  if (monthlyMinimum && shortfall?.gt(0)) {
    const share = chargedDays === null ? "" : ` × ${chargedDays}/${MONTH_DAYS} days`;
    records.push(
      makeRecord(book, "minimum", null, null, {
        amount: shortfall,
        clause: tariff.volumes?.minimum_clause ?? individualClause(tariff),
        note: `${commitment} has a monthly minimum: ${dollars(monthlyMinimum)}${share} - ${dollars(remaining)} in line charges after the discount.`,
      }),
    );
  }
  const exits = exitsOf(book.terms).filter((exit) => periodContains(book.period, exit.day));
  return [...records, ...exits.map((exit) => terminationRecord(book, exit))].filter((record) => record !== null);
}
