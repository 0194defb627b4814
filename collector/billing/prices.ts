// The price list of an ISP's tariff in a period.
import type { PeriodName } from "../rules/facts.ts";
import { type ListedPrice, priceList } from "../rules/price-list.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { periodAt } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { ispBilledIn } from "./frozen-terms.ts";

/** The default period is the current one. A closed period gives the prices that it was closed with. */
export function pricesOf(
  site: Site,
  { isp, period, search }: { isp: string; period?: PeriodName; search?: string },
  nowMs: number,
): ListedPrice[] {
  const name = period ?? periodAt(site, ispNamed(site, isp), nowMs).name;
  return priceList(rulebookOf(ispBilledIn(site, isp, name).terms, name), search);
}
