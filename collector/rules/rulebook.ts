// A rulebook holds the terms for one ISP and period, with their figures calculated once for all lines.
import type { Decimal } from "decimal.js";
import { Exact, formatSize, formatSpeed } from "../../common/units.ts";
import { type Agreement, type Stage, stageOn, type Terms } from "./agreement.ts";
import { addDays, type Day } from "./calendar.ts";
import type { PeriodName } from "./facts.ts";
import { NO_TERM } from "./figures.ts";
import type { Interpretation } from "./interpretation.ts";
import { addPeriods, dayOfMonth, type Period, periodNamed, periodNameOn, unevenDays } from "./periods.ts";
import { MONTH_DAYS, type Tariff } from "./tariff.ts";

export interface Rate {
  upToBps: number;
  monthly: Decimal;
  clause: string;
  /** Where the figure comes from, for a record's note. */
  source: string;
}

export interface LimitRules {
  clause: string;
  /** Null when the limit is one of `allowances`. */
  bytesPerKbps: bigint | null;
  /** A line gets the first whose `upToBps` is at least its speed. */
  allowances: { upToBps: number; bytes: bigint }[];
  counts: "each" | "sum" | "down" | "up";
  /** The most that a line's overage costs in a period. */
  maximum: Decimal | null;
  blockBytes: bigint;
  /** The block's size, for people to read. */
  blockSize: string;
  blockPrice: Decimal;
  overagePrice: Decimal;
}

export interface Rulebook {
  isp: string;
  terms: Terms;
  period: Period;
  tariff: Tariff;
  agreement: Agreement;
  /** The agreement that sets `rates`, `discountPercent` and `monthlyMinimum`. It can be that of the count date. */
  commitment: Agreement;
  interpretation: Interpretation;
  /** The period's length, if a change of bill day cut or stretched it. */
  unevenDays: number | null;
  /** That length, if the period is charged by it and not as one month. */
  chargedDays: number | null;
  /** Null when the tariff has no transfer limit. */
  limits: LimitRules | null;
  /** A line pays the first rate whose `upToBps` is at least its speed. */
  rates: Rate[];
  /** The day on which lines are counted, or null when they are charged by their days in service. */
  countDate: Day | null;
  discountPercent: Decimal;
  monthlyMinimum: Decimal | null;
}

export function volumeTier({ tariff, agreement: { volume } }: Pick<Stage, "tariff" | "agreement">) {
  return tariff.volumes?.tiers.findLast((tier) => tier.from <= volume && volume <= tier.through);
}

/** The tariff's rates do not apply above its highest volume tier, unless the agreement sets a discount on them. */
export function needsOwnRates({ tariff, agreement }: Pick<Stage, "tariff" | "agreement">): boolean {
  const highest = tariff.volumes?.tiers.at(-1)?.through;
  return highest !== undefined && agreement.volume > highest && agreement.discount === undefined;
}

export function individualClause({ rates, charging }: Tariff): string {
  return rates?.individual_clause ?? charging.clause;
}

export function ratesOf(stage: Pick<Stage, "tariff" | "agreement">): Rate[] {
  const { tariff, agreement } = stage;
  const rate = (upToBps: number, monthly: string, clause: string, kind: string): Rate => {
    return { upToBps, monthly: new Exact(monthly), clause, source: `the ${kind} rate up to ${formatSpeed(upToBps)}` };
  };
  const own = (agreement.rates ?? []).map((row) => rate(row.up_to, row.monthly, individualClause(tariff), "agreed"));
  if (!tariff.rates || needsOwnRates(stage)) return own;
  const { rows, clause } = tariff.rates;
  const listed = rows.flatMap(({ up_to, monthly: { [agreement.term]: monthly } }) =>
    monthly === undefined ? [] : [rate(up_to, monthly, clause, agreement.term)],
  );
  return [...own, ...listed];
}

export function monthlyMinimumOf(stage: Pick<Stage, "tariff" | "agreement">): Decimal | null {
  const minimum = stage.agreement.monthly_minimum ?? volumeTier(stage)?.minimum[stage.agreement.term];
  return minimum === undefined ? null : new Exact(minimum);
}

function limitRulesOf({ tariff: { limits }, interpretation }: Stage): LimitRules | null {
  if (!limits) return null;
  const allowances = limits.allowance ? [{ up_to: Infinity, allowance: limits.allowance }] : (limits.by_speed ?? []);
  const blockBytes = BigInt(interpretation.block_size ?? limits.block_size);
  return {
    clause: limits.clause,
    bytesPerKbps: limits.per_kbps === undefined ? null : BigInt(interpretation.limit_per_kbps ?? limits.per_kbps),
    allowances: allowances.map(({ up_to, allowance }) => ({ upToBps: up_to, bytes: BigInt(allowance) })),
    counts: limits.counts ?? "each",
    maximum: limits.maximum === undefined ? null : new Exact(limits.maximum),
    blockBytes,
    blockSize: /\./.test(formatSize(blockBytes)) ? `${blockBytes} B` : formatSize(blockBytes),
    blockPrice: new Exact(limits.block_price),
    overagePrice: new Exact(interpretation.overage_price ?? limits.block_price),
  };
}

function countDateOf({ tariff, agreement, interpretation }: Stage, period: Period): Day | null {
  if (tariff.charging.by === "days-in-service") return null;
  if (tariff.charging.by === "count-day") return dayOfMonth(addPeriods(period.name, -1), agreement.count_day);
  if (interpretation.bill_date === "first-day") return period.first;
  return interpretation.bill_date === "last-day" ? period.last : addDays(period.last, 1);
}

/** Before `since` and after `until`, the ISP has no commitment and pays the tariff's month-to-month rates. */
function uncommitted(stage: Stage): Stage {
  const agreement = { ...stage.agreement, term: NO_TERM, volume: 0, discount: undefined, monthly_minimum: undefined };
  return { ...stage, agreement: stage.tariff.rates ? { ...agreement, rates: undefined } : agreement };
}

function agreedOn(terms: Terms, day: Day): Stage {
  const agreed = (terms.since ?? day) <= day && day <= (terms.until ?? day);
  return agreed ? stageOn(terms, day) : uncommitted(stageOn(terms, day));
}

/**
 * Lines that are counted in the month before their bill are priced by the agreement of that day, so that a one-year
 * term gives twelve like bills. A revision of the tariff still applies from the first period after its date.
 */
function pricedAtCount(terms: Terms, stage: Stage, countDate: Day | null): Stage {
  const follows = stage.tariff.charging.by === "count-day" && stage.interpretation.commitment_on === "count-date";
  if (!follows || countDate === null) return stage;
  const { agreement } = agreedOn(terms, countDate);
  return agreement.tariff === stage.agreement.tariff ? { ...stage, agreement } : stage;
}

function compile(terms: Terms, name: PeriodName, inForceOn: Day | undefined): Rulebook {
  const period = periodNamed(name, terms.billDay, terms.zone);
  const stage = agreedOn(terms, inForceOn ?? period.first);
  const countDate = countDateOf(stage, period);
  const priced = inForceOn === undefined ? pricedAtCount(terms, stage, countDate) : stage;
  const uneven = unevenDays(period, terms.billDay);
  const { uneven_charge, prorate_parts } = stage.interpretation;
  return {
    isp: terms.isp,
    terms,
    period,
    tariff: stage.tariff,
    agreement: stage.agreement,
    commitment: priced.agreement,
    interpretation: stage.interpretation,
    unevenDays: uneven,
    chargedDays: countDate === null && uneven_charge === "thirtieths" && prorate_parts ? uneven : null,
    limits: limitRulesOf(stage),
    rates: ratesOf(priced),
    countDate,
    discountPercent: new Exact(priced.agreement.discount ?? volumeTier(priced)?.discount ?? 0),
    monthlyMinimum: monthlyMinimumOf(priced),
  };
}

/** A month's amount or allowance, scaled to a period that is charged by its days. */
export function forPeriod({ chargedDays }: Rulebook, monthly: Decimal): Decimal {
  return chargedDays === null ? monthly : monthly.times(chargedDays).dividedBy(MONTH_DAYS);
}

/** Gives the rulebook by which each of an ISP's periods is billed. Closed periods may each have their own terms. */
export type Rulebooks = (name: PeriodName) => Rulebook;

const compiled = new WeakMap<Terms, Map<string, Rulebook>>();

/** A period uses the terms in force on its first day, unless `inForceOn` gives another day. Results are cached. */
export function rulebookOf(terms: Terms, name: PeriodName, inForceOn?: Day): Rulebook {
  let books = compiled.get(terms);
  if (!books) {
    books = new Map();
    compiled.set(terms, books);
  }
  const key = inForceOn === undefined ? name : `${name} ${inForceOn}`;
  let book = books.get(key);
  if (!book) {
    book = compile(terms, name, inForceOn);
    books.set(key, book);
  }
  return book;
}

/** The rulebook of the period that contains a day. */
export function rulebookOn(terms: Terms, day: Day): Rulebook {
  return rulebookOf(terms, periodNameOn(day, terms.billDay));
}
