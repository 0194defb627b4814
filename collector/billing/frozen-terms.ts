import { type ClosedStatement, findStatement, frozenTerms } from "../ledger/statements.ts";
import type { PeriodName } from "../rules/facts.ts";
import { type Isp, ispFromTerms } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";

/** The ISP with the tariff and agreement that it had when this statement was closed. */
export function frozenIsp(site: Site, statement: ClosedStatement): Isp {
  return ispFromTerms(frozenTerms(site.ledger, statement.id));
}

/** The ISP with the terms that apply to a period: the frozen terms if it is closed, or else those in the settings. */
export function ispBilledIn(site: Site, id: string, period: PeriodName): Isp {
  const closed = findStatement(site.ledger, id, period);
  return closed ? frozenIsp(site, closed) : ispNamed(site, id);
}
