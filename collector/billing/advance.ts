// Bills in advance: freezes a period's recurring charges before it ends. Closing the period later corrects them.
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { type Advance, addAdvance, findAdvance } from "../ledger/advances.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { deleteMark } from "../ledger/marks.ts";
import { packPage, type Scope } from "../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement } from "../ledger/statements.ts";
import { fixTimezone } from "../ledger/timezone.ts";
import { advanceOpensOn } from "../rules/advance.ts";
import { tariffName } from "../rules/agreement.ts";
import { dayAt } from "../rules/calendar.ts";
import { parsePeriodName } from "../rules/periods.ts";
import { isRecurring } from "../rules/record.ts";
import { periodOf, rulebookFor } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { type ClosingQuery, checkBoundaries, closedHeading, type IspPeriod, requireBillable } from "./close.ts";
import { ownRecords } from "./compute.ts";
import { RunningTotals } from "./exports/totals.ts";
import { refuseOtherFigures } from "./lost-closings.ts";
import { waitingMark } from "./overview.ts";
import { inSlices, type Snapshot, withSnapshot } from "./snapshot.ts";

interface AdvancePlan {
  due: IspPeriod[];
  /** Why each of the other ISPs cannot be billed in advance. */
  left: Problem[];
  alreadyFrozen: (Advance | ClosedStatement)[];
}

/** An ISP whose tariff does not bill in advance is included only if it is named. Throws if every ISP is left out. */
export function planAdvance(site: Site, query: ClosingQuery, nowMs: number): AdvancePlan {
  const name = parsePeriodName(query.period);
  const plan: AdvancePlan = { due: [], left: [], alreadyFrozen: [] };
  for (const id of query.isp === undefined ? [...site.isps.keys()].sort() : [query.isp]) {
    const isp = ispNamed(site, id);
    const period = periodOf(site, isp, name);
    const book = rulebookFor(isp, period);
    const frozen = findAdvance(site.ledger, id, name) ?? findStatement(site.ledger, id, name);
    if (frozen) plan.alreadyFrozen.push(frozen);
    else if (query.isp === undefined && !book.tariff.advance) {
      const cause = `${quote(id)} is under ${tariffName(book.agreement)}, which does not bill in advance`;
      plan.left.push({ cause, remedy: "Name this ISP to bill it in advance all the same" });
    } else if (dayAt(nowMs, site.zone) < advanceOpensOn(book)) {
      const cause = `${name} has not begun for ${quote(id)}, and its lines have not been counted`;
      plan.left.push({ cause, remedy: `Bill it in advance on ${advanceOpensOn(book)} or later` });
    } else plan.due.push({ isp, period });
  }
  if (plan.due.length > 0) requireBillable(site);
  if (plan.due.length + plan.alreadyFrozen.length > 0) return plan;
  if (plan.left.length > 0) throw new Failure(plan.left, "conflict");
  throw new Failure({ cause: "there is no ISP to bill", remedy: "Add one under isps in the settings" });
}

/** True if the period's tariff bills in advance, and its recurring charges can be frozen now. */
export function isDueInAdvance(site: Site, id: string, name: string, nowMs: number): boolean {
  const isp = site.isps.get(id);
  if (!isp || findAdvance(site.ledger, id, name) || findStatement(site.ledger, id, name)) return false;
  const book = rulebookFor(isp, periodOf(site, isp, name));
  return book.tariff.advance !== undefined && advanceOpensOn(book) <= dayAt(nowMs, site.zone);
}

/** Freezes the recurring charges of all ISPs that are due, in one transaction, and returns those that this call froze. */
export async function billInAdvance(
  site: Site,
  query: ClosingQuery,
  author: Author,
  stopping?: AbortSignal,
): Promise<Advance[]> {
  const { ledger } = site;
  const { due } = planAdvance(site, query, Math.min(author.nowMs, query.endedByMs ?? author.nowMs));
  const prepared = await withSnapshot(site, { nowMs: author.nowMs, stopping }, async (snapshot) => {
    const all = [];
    for (const each of due) all.push({ ...each, ...(await prepare(snapshot, each)) });
    return all;
  });
  return ledger.write(() =>
    prepared.flatMap(({ isp, period, packed, totals }) => {
      // Another command may have frozen the period since the snapshot.
      if (findAdvance(ledger, isp.id, period.name) || findStatement(ledger, isp.id, period.name)) return [];
      if (!query.again) refuseOtherFigures(ledger, isp.id, period.name, totals, "advance");
      const heading = { ...closedHeading(site, { isp, period }, author), part: "advance" as const };
      const id = addAdvance(ledger, heading, totals, packed);
      fixTimezone(ledger, site.zone);
      deleteMark(ledger, waitingMark(isp.id, period.name));
      const after = { period: period.name, count: totals.count, amount: totals.amount };
      audit(ledger, author, { action: "period.advanced", subject: period.name, isp: isp.id, after });
      return [{ ...heading, id, billedAs: isp.id, totals, exportedMs: null }];
    }),
  );
}

async function prepare(snapshot: Snapshot, { isp, period }: IspPeriod) {
  checkBoundaries(snapshot, { isp, period });
  const [packed, totals] = [new Map<Scope, Buffer>(), new RunningTotals()];
  for await (const slice of inSlices(snapshot, ownRecords(snapshot, isp, period))) {
    for (const { scope, records } of slice) {
      const recurring = records.filter(isRecurring);
      if (recurring.length > 0) packed.set(scope, packPage(recurring));
      totals.add(recurring);
    }
  }
  return { packed, totals: totals.result() };
}
