import { type Waiver, waiversOf } from "../ledger/waivers.ts";
import { parsePeriodName } from "../rules/periods.ts";
import type { Site } from "../site/site.ts";
import { ispsBilled } from "./statements.ts";

/** Lists a period's waivers, optionally for one ISP or one line. */
export function listWaivers(site: Site, query: { period: string; isp?: string; line?: string }): Waiver[] {
  const period = parsePeriodName(query.period);
  return ispsBilled(site, query.isp)
    .flatMap((isp) => [...waiversOf(site.ledger, isp, period).values()])
    .filter((waiver) => query.line === undefined || waiver.line === query.line);
}
