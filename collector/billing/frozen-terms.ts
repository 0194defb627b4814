import { findAdvance } from "../ledger/advances.ts";
import { type ClosedStatement, findStatement, frozenTerms } from "../ledger/statements.ts";
import type { PeriodName } from "../rules/facts.ts";
import { type Rulebooks, rulebookOf } from "../rules/rulebook.ts";
import { type Isp, ispFromTerms } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";

/** The ISP with the tariff and agreement that it had when this statement was closed. */
export function frozenIsp(site: Site, statement: ClosedStatement): Isp {
  // The terms keep the id that the ISP had then, so that records calculated again have the ids that were billed.
  return { ...ispFromTerms(frozenTerms(site.ledger, statement.id)), id: statement.isp };
}

/** The ISP with the terms that apply to a period: the frozen terms if it is closed, or else those in the settings. */
export function ispBilledIn(site: Site, id: string, period: PeriodName): Isp {
  const closed = findStatement(site.ledger, id, period);
  return closed ? frozenIsp(site, closed) : ispAsAdvanced(site, ispNamed(site, id), period);
}

/** The ISP as it bills an open period. One that was billed in advance keeps the id of those records, like a closed one. */
export function ispAsAdvanced({ ledger }: Site, isp: Isp, period: PeriodName): Isp {
  const billedAs = findAdvance(ledger, isp.id, period)?.billedAs ?? isp.id;
  return billedAs === isp.id ? isp : { ...isp, terms: { ...isp.terms, isp: billedAs } };
}

/** The rulebook that bills each of an ISP's periods. `isp` stands in for the settings if the ISP has left them. */
export function rulebooksOf(site: Site, isp: Isp): Rulebooks {
  return (name) => {
    const closed = findStatement(site.ledger, isp.id, name);
    return rulebookOf((closed ? frozenIsp(site, closed) : (site.isps.get(isp.id) ?? isp)).terms, name);
  };
}
