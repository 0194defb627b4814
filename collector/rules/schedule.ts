// Applies the tariff's credit schedule to a duration. Credit is kept in milliseconds, so that fractions of a day stay
// exact.
import type { Decimal } from "decimal.js";
import { DAY_MS, Exact } from "../../common/units.ts";
import type { Rulebook } from "./rulebook.ts";
import type { CreditRules } from "./tariff.ts";

type Band = CreditRules["schedule"][number];

export function bandFor({ tariff }: Rulebook, durationMs: number): Band | undefined {
  return tariff.credits?.schedule.findLast((band) => band.from <= durationMs);
}

function addedMs({ plus, each, count }: Band, elapsedMs: number, fractions: boolean): Decimal {
  if (plus === undefined || each === undefined) return new Exact(0);
  const stepMs = new Exact(plus).times(DAY_MS);
  if (count === "exact" && fractions) return stepMs.times(elapsedMs).dividedBy(each);
  return stepMs.times(count === "begun" ? Math.ceil(elapsedMs / each) : Math.floor(elapsedMs / each));
}

export function earnedMs(book: Rulebook, durationMs: number): Decimal {
  const { credit_minimum, credit_fractions } = book.interpretation;
  const band = bandFor(book, durationMs);
  if (!band || durationMs === 0 || durationMs < credit_minimum) return new Exact(0);
  const [baseMs, elapsedMs] = [new Exact(band.days).times(DAY_MS), durationMs - band.from];
  if (band.most_a_day === undefined) return baseMs.plus(addedMs(band, elapsedMs, credit_fractions));
  const maxMs = new Exact(band.most_a_day).times(DAY_MS);
  const inOneDay = (ms: number) => Exact.min(maxMs, addedMs(band, ms, credit_fractions));
  return baseMs.plus(inOneDay(DAY_MS).times(Math.floor(elapsedMs / DAY_MS))).plus(inOneDay(elapsedMs % DAY_MS));
}
