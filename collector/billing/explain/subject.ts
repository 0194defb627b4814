// Which line, ISP and period an explanation is about.
import { Failure } from "../../../common/failure.ts";
import { noSuchLine } from "../../inventory/lines.ts";
import { findLineFacts } from "../../ledger/inventory.ts";
import { frozenByScope } from "../../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement } from "../../ledger/statements.ts";
import type { LineFacts } from "../../rules/facts.ts";
import { type Period, parsePeriodName } from "../../rules/periods.ts";
import { type Isp, periodAt, periodOf } from "../../site/isps.ts";
import { ispNamed, type Site } from "../../site/site.ts";
import { frozenIsp, ispBilledIn } from "../frozen-terms.ts";
import { ispsBilled } from "../statements.ts";

export interface LineQuery {
  line: string;
  /** Defaults to the ISP's current period. */
  period?: string;
  /** Restricts the query to one ISP. Another ISP's line is reported as not found, to hide that it exists. */
  isp?: string;
}

export interface Subject {
  facts: LineFacts;
  /** Has the frozen terms if the period is closed. */
  isp: Isp;
  period: Period;
  statement: ClosedStatement | undefined;
}

/**
 * Finds a withdrawn or reassigned line on the closed statement that billed it, since its charges can still be disputed.
 */
function formerLine(site: Site, query: LineQuery, name: string): Subject | undefined {
  for (const id of ispsBilled(site, query.isp)) {
    const statement = findStatement(site.ledger, id, name);
    if (!statement || query.line === "" || frozenByScope(site.ledger, statement.id)(query.line).length === 0) continue;
    const facts = { line: { id: query.line, isp: id, spans: [] }, orders: [], outages: [] };
    return { facts, isp: frozenIsp(site, statement), period: statement.period, statement };
  }
  return undefined;
}

export function findSubject(site: Site, query: LineQuery, nowMs: number): Subject {
  const named = query.period === undefined ? undefined : parsePeriodName(query.period);
  const facts = findLineFacts(site.ledger, query.line);
  if (!facts || (query.isp !== undefined && query.isp !== facts.line.isp)) {
    const former = named && formerLine(site, query, named);
    if (former) return former;
    throw new Failure(noSuchLine(query.line), "missing");
  }
  const name = named ?? periodAt(site, ispNamed(site, facts.line.isp), nowMs).name;
  const isp = ispBilledIn(site, facts.line.isp, name);
  return { facts, isp, period: periodOf(site, isp, name), statement: findStatement(site.ledger, isp.id, name) };
}
