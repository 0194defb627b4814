// Warnings about valid settings that an operator should check before the first bill.
import { formatMoney } from "../../common/units.ts";
import { NO_TERM } from "../rules/figures.ts";
import { needsOwnRates, type Rulebook, volumeTier } from "../rules/rulebook.ts";
import { periodAt, rulebookFor } from "../site/isps.ts";
import type { SiteSettings } from "../site/settings.ts";
import type { Site } from "../site/site.ts";

/** If blocks smaller than 1 GB add up to this price per GB or more, the block size is probably a mistake. */
const SUSPICIOUS_DOLLARS_PER_GB = 10;

function priceWarning({ limits, agreement }: Rulebook): string | undefined {
  const perGb = limits?.blockPrice.times(1e9).dividedBy(limits.blockBytes.toString());
  if (!limits || limits.blockBytes >= 1e9 || !perGb?.gte(SUSPICIOUS_DOLLARS_PER_GB)) return undefined;
  return (
    `${agreement.tariff} prices extra transfer at ${formatMoney(perGb)} a GB (${limits.clause}), where ` +
    `${formatMoney(limits.blockPrice)} a GB may have been meant. If so, set block_size: 1 GB under ` +
    `tariffs.${agreement.tariff}.interpretation.`
  );
}

function volumeWarning(book: Rulebook): string | undefined {
  const { isp, agreement, tariff } = book;
  const commits = `${isp} commits to ${agreement.volume} lines`;
  if (needsOwnRates(book)) {
    const remedy = "Give it rates or a discount, or give each of its lines a monthly_charge.";
    return agreement.rates ? undefined : `${commits}, which is above the tables of ${agreement.tariff}. ${remedy}`;
  }
  if (agreement.volume === 0 || !tariff.volumes || volumeTier(book) || agreement.discount) return undefined;
  return `${commits}, which earns no discount under ${agreement.tariff}.`;
}

function termWarning({ isp, terms, period, agreement, tariff, monthlyMinimum }: Rulebook): string | undefined {
  const undated =
    terms.since === null &&
    !terms.stages.some(({ from, signsTerm }) => signsTerm && from !== null && from <= period.first);
  if (!undated || agreement.term === NO_TERM || !tariff.termination || !monthlyMinimum) return undefined;
  return `${isp} has a ${agreement.term} term and no since, so leaving early would cost it no termination charge.`;
}

/** Warnings about the terms currently in force, without duplicates. */
export function tariffWarnings(site: Pick<Site, "isps" | "zone">, nowMs: number): string[] {
  const books = [...site.isps.values()].map((isp) => rulebookFor(isp, periodAt(site, isp, nowMs)));
  const warnings = books.flatMap((book) => [priceWarning(book), volumeWarning(book), termWarning(book)]);
  return [...new Set(warnings)].filter((warning) => warning !== undefined);
}

/** Warns if automatic exports would hold some kinds of record without the corrections and waivers of those kinds. */
export function exportWarnings({ closing }: Pick<SiteSettings, "closing">): string[] {
  if (!closing.automatic || !closing.kinds || closing.kinds.includes("adjustment") || closing.with_corrections)
    return [];
  return [
    "closing.kinds leaves out adjustment, so no export will hold a correction or a waiver. Set closing.with_corrections.",
  ];
}
