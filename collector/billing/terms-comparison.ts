// Compares two versions of an ISP's terms, to avoid recalculating lines that they must bill alike.
import { createHash } from "node:crypto";
import type { Stage, Terms } from "../rules/agreement.ts";
import { addMonths, type Period } from "../rules/periods.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { VERSION_1_ANSWERS } from "../rules/versions.ts";

function digestOf(value: unknown): string {
  const sorted = (_: string, item: unknown) =>
    item && typeof item === "object" && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => a.localeCompare(b)))
      : item;
  return createHash("sha256").update(JSON.stringify(value, sorted)).digest("hex");
}

/** Leaves out what never changes an amount. */
function pricedPart({ tariff, agreement, interpretation }: Pick<Stage, "tariff" | "agreement" | "interpretation">) {
  const { disputes: _, advance: __, credits, ...sections } = tariff;
  return {
    tariff: { ...sections, credits: credits && { ...credits, denied: undefined } },
    agreement,
    interpretation: { ...interpretation, dispute_receipt_days: undefined },
  };
}

/** Equal for terms that bill the period alike because they differ, if at all, only after it. */
export function digestThrough({ since, until, stages }: Terms, period: Period): string {
  // A count date can fall on the day after the period, and credit can be for a report made in the next one.
  const horizon = addMonths(period.last, 1);
  const known = stages.filter(({ from }) => from === null || from <= horizon);
  const priced = known.map((stage) => ({ ...stage, ...pricedPart(stage) }));
  return digestOf([since, until !== null && until <= horizon ? until : null, priced]);
}

/** True if the terms can differ in the period only for the ISP as a whole, for short lines and for outages. */
export function billOrdinaryLinesAlike(one: Terms, other: Terms, { name }: Period): boolean {
  const figures = (terms: Terms) => {
    const book = rulebookOf(terms, name);
    const { tariff, agreement, interpretation } = pricedPart(book);
    // These answers reach an ordinary line only through the rulebook's figures below.
    const answers = Object.entries(interpretation).filter(([key]) => !(key in VERSION_1_ANSWERS));
    const limitRule = book.unevenDays === null ? null : interpretation.uneven_limit;
    const dates = [terms.since, terms.until].map((day) => (day !== null && day <= book.period.last ? day : null));
    const derived = [book.commitment, book.countDate, book.chargedDays, limitRule, dates];
    return digestOf([
      { ...tariff, credits: undefined, elements: undefined, prices: undefined },
      { ...agreement, prices: undefined },
      Object.fromEntries(answers),
      derived,
    ]);
  };
  return figures(one) === figures(other);
}
