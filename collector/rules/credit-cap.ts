// The most days of credit that a line may get: in a period, or in any 30 days running.
import type { Decimal } from "decimal.js";
import { DAY_MS, Exact } from "../../common/units.ts";
import { dayNumberAt, midnightOf } from "./calendar.ts";
import { durationBy, type Interruption } from "./interruptions.ts";
import { forPeriod, type Rulebook } from "./rulebook.ts";
import { earnedMs } from "./schedule.ts";
import { type CreditRules, MONTH_DAYS } from "./tariff.ts";
import { asDays } from "./wording.ts";

/** The interruption's creditable duration up to `timeMs`, which is a local midnight. */
export function creditableMsBy({ interpretation }: Rulebook, interruption: Interruption, timeMs: number): number {
  if (interpretation.credit_period === "earned") return durationBy(interruption, timeMs);
  return !interruption.open && interruption.untilMs <= timeMs ? durationBy(interruption) : 0;
}

export interface CreditCap {
  /** As "30 in a period". */
  text: string;
  /** How much of the credit that is due in the period is given. Call once for each interruption, earliest first. */
  take(interruption: Interruption, dueMs: Decimal): Decimal;
}

/** `interruptions` are all of the line's, since those of earlier periods count toward a running cap. */
export function creditCap(book: Rulebook, rules: CreditRules, interruptions: Interruption[]): CreditCap {
  const monthMs = new Exact(book.interpretation.credit_most_days ?? rules.most_days).times(DAY_MS);
  if (book.interpretation.credit_most_in === "30-days") {
    const given = givenUnderRunningCap(book, interruptions, monthMs);
    return {
      text: `${asDays(monthMs)} in any ${MONTH_DAYS} days`,
      take: (interruption, dueMs) => Exact.min(dueMs, given.get(interruption) ?? 0),
    };
  }
  // A period that is charged for more than a month can be credited for as much.
  let leftMs = Exact.max(monthMs, forPeriod(book, monthMs));
  return {
    text: `${asDays(leftMs)} in a period`,
    take(_, dueMs) {
      const takenMs = Exact.min(dueMs, leftMs);
      leftMs = leftMs.minus(takenMs);
      return takenMs;
    },
  };
}

/** Gives credit day by day as it is earned, and returns each interruption's sum within the period. */
function givenUnderRunningCap(book: Rulebook, interruptions: Interruption[], mostMs: Decimal) {
  const { period, terms } = book;
  const inPeriod = new Map<Interruption, Decimal>();
  let recent: { day: number; ms: Decimal }[] = [];
  for (const interruption of interruptions) {
    const earnedBy = (day: number) => earnedMs(book, creditableMsBy(book, interruption, midnightOf(day, terms.zone)));
    const last = dayNumberAt(Math.min(interruption.untilMs, period.endMs) - 1, terms.zone);
    for (let day = dayNumberAt(interruption.fromMs, terms.zone); day <= last; day++) {
      recent = recent.filter((given) => given.day > day - MONTH_DAYS);
      const leftMs = mostMs.minus(Exact.sum(0, ...recent.map(({ ms }) => ms)));
      const ms = Exact.max(0, Exact.min(leftMs, earnedBy(day + 1).minus(earnedBy(day))));
      recent.push({ day, ms });
      if (midnightOf(day, terms.zone) >= period.startMs)
        inPeriod.set(interruption, ms.plus(inPeriod.get(interruption) ?? 0));
    }
  }
  return inPeriod;
}
