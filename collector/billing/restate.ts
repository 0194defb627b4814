// Closed periods that today's rules or settings would bill differently. Nothing is corrected until staff restate one.
import { Failure } from "../../common/failure.ts";
import { type Author, audit, latestAuditId } from "../ledger/audit.ts";
import { lineIdsOf, linesWithOutages, shortLines } from "../ledger/corrections.ts";
import { addRestatement, type DifferenceCause, deleteKept, findKept, putKept } from "../ledger/restatements.ts";
import { type ClosedStatement, frozenTerms, statementsOf } from "../ledger/statements.ts";
import type { Terms } from "../rules/agreement.ts";
import type { PeriodName } from "../rules/facts.ts";
import { addMonths, parsePeriodName } from "../rules/periods.ts";
import { underCurrentRules } from "../rules/versions.ts";
import { ispFromTerms } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { amountsDue, type MoneyMoved, movedBetween } from "./amounts.ts";
import { correctionsOf, firstOpenFrom, linesToCorrect } from "./corrections.ts";
import { inSlices, type Snapshot, withSnapshot } from "./snapshot.ts";
import { ispsBilled } from "./statements.ts";
import { billOrdinaryLinesAlike, digestThrough } from "./terms-comparison.ts";
import { checkedReason } from "./waivers.ts";

export interface DifferenceQuery {
  isp?: string;
  period?: string;
  cause?: DifferenceCause;
  /** Includes the differences that staff have decided to keep. */
  all?: boolean;
}

export interface Difference {
  statement: ClosedStatement;
  /** `rules`: a rule has been fixed since. `settings`: the tariff or agreement in the settings has changed since. */
  cause: DifferenceCause;
  /** What restating would correct. Null if the new terms have no rate for one of the lines. */
  moved: MoneyMoved | null;
  kept: boolean;
  /** The terms that restating would store. */
  terms: Terms;
  /** The period that would bill the corrections. */
  shownIn: PeriodName;
}

/** Yields each difference, oldest period first, and empty lists in between so that the search can pause. */
export function* findDifferences(snapshot: Snapshot, query: DifferenceQuery): Generator<Difference[]> {
  const { ledger } = snapshot;
  const name = query.period === undefined ? undefined : parsePeriodName(query.period);
  for (const id of ispsBilled(snapshot, query.isp)) {
    const current = snapshot.isps.get(id)?.terms;
    if (!current) continue;
    const compare = comparer(snapshot, id);
    for (const statement of statementsOf(ledger, id)) {
      const { period } = statement;
      if (name !== undefined && period.name !== name) continue;
      const frozen = frozenTerms(ledger, statement.id);
      const fixed = underCurrentRules(frozen, current);
      // A closed period's days and record ids never change, whatever the settings now say.
      const settings = { ...current, isp: frozen.isp, billDay: frozen.billDay };
      for (const [cause, from, terms] of [
        ["rules", frozen, fixed],
        ["settings", fixed, settings],
      ] as const) {
        const digest = digestThrough(terms, period);
        const known = findKept(ledger, statement.id, cause);
        if ((query.cause ?? cause) !== cause || digest === digestThrough(from, period)) continue;
        if (known?.digest === digest && !query.all) continue;
        const moved = yield* compare(statement, from, terms);
        const kept = known !== undefined && (known.digest === digest || known.amount === amountOf(moved));
        if (moved?.records === 0 || (kept && !query.all)) continue;
        yield [{ statement, cause, moved, kept, terms, shownIn: firstOpenFrom(ledger, id, period.name) }];
      }
    }
  }
}

function amountOf(moved: MoneyMoved | null): string | null {
  return moved?.amount.toFixed(2) ?? null;
}

/** Returns a calculation of what one of an ISP's statements comes to under some terms, less what it does under others. */
function comparer(snapshot: Snapshot, isp: string) {
  const { ledger } = snapshot;
  const pendingLines = linesToCorrect(snapshot, isp);
  let short: ReturnType<typeof shortLines> | undefined;
  return function* (statement: ClosedStatement, from: Terms, to: Terms): Generator<never[], MoneyMoved | null> {
    const { period } = statement;
    short ??= shortLines(ledger, isp);
    const near = short.filter(({ end }) => addMonths(period.first, -2) <= end && end <= addMonths(period.last, 1));
    const affected = billOrdinaryLinesAlike(from, to, period)
      ? [...near.map(({ id }) => id), ...linesWithOutages(ledger, isp, period)]
      : lineIdsOf(ledger, isp);
    // Lines with corrections of their own count too, since the discount and the minimum depend on them.
    const lines = [...new Set([...affected, ...((yield* pendingLines(statement)) ?? [])])].sort();
    const under = (terms: Terms) =>
      amountsDue(correctionsOf(snapshot, statement, lines, period.name, { ...ispFromTerms(terms), id: isp }));
    try {
      return movedBetween(yield* under(from), yield* under(to));
    } catch (error) {
      if (error instanceof Failure && error.kind === "invalid") return null;
      throw error;
    }
  };
}

export async function listDifferences(snapshot: Snapshot, query: DifferenceQuery): Promise<Difference[]> {
  const all: Difference[] = [];
  for await (const slice of inSlices(snapshot, findDifferences(snapshot, query))) all.push(...slice);
  return all;
}

type Decision = DifferenceQuery & { reason: string };

/** The differences that `restate` would correct. Today's settings come with today's rules, so they include a rule's fix. */
export async function differencesToRestate(site: Site, query: DifferenceQuery, nowMs: number): Promise<Difference[]> {
  const { cause, ...scope } = query;
  const listed = await withSnapshot(site, { nowMs }, (snapshot) => listDifferences(snapshot, { ...scope, all: true }));
  const named = listed.filter(
    (each) => (cause ?? each.cause) === each.cause && (query.period !== undefined || !each.kept),
  );
  const chosen = listed.filter(
    (each) =>
      named.includes(each) ||
      named.some((other) => other.cause === "settings" && other.statement.id === each.statement.id),
  );
  const unpriced = chosen.find(({ moved }) => moved === null)?.statement;
  if (!unpriced) return orNone(chosen);
  const problem = `the settings have no rate for some line of ${unpriced.isp} in ${unpriced.period.name}`;
  throw new Failure({ cause: problem, remedy: "Give the rate as a dated change, or keep the period as it was closed" });
}

function orNone(differences: Difference[]): Difference[] {
  if (differences.length > 0) return differences;
  throw new Failure(
    { cause: "no such closed period would be billed differently today", remedy: "`linemeter restate` lists them" },
    "missing",
  );
}

/** Has each period corrected by its new terms from now on. Its statement stays as it is. */
export function restate({ ledger }: Site, differences: Difference[], why: string, author: Author): void {
  const reason = checkedReason(why);
  ledger.write(() => {
    for (const difference of differences) {
      const { statement, cause, terms } = difference;
      auditDecision(ledger, "period.restated", difference, reason, author);
      addRestatement(ledger, statement.id, latestAuditId(ledger), terms);
      deleteKept(ledger, statement.id, cause);
    }
  });
}

/** Leaves periods as they were billed. One is listed again only if the terms change, and its amount with them. */
export async function keepAsClosed(
  site: Site,
  { reason: why, ...query }: Decision,
  author: Author,
): Promise<Difference[]> {
  const { ledger } = site;
  const reason = checkedReason(why);
  const differences = orNone(await withSnapshot(site, author, (snapshot) => listDifferences(snapshot, query)));
  ledger.write(() => {
    for (const difference of differences) {
      const { statement, cause, terms, moved } = difference;
      putKept(ledger, statement.id, cause, { digest: digestThrough(terms, statement.period), amount: amountOf(moved) });
      auditDecision(ledger, "period.kept", difference, reason, author);
    }
  });
  return differences.map((difference) => ({ ...difference, kept: true }));
}

function auditDecision(
  ledger: Site["ledger"],
  action: string,
  { statement, cause, moved }: Difference,
  reason: string,
  author: Author,
): void {
  const { isp, period } = statement;
  audit(ledger, author, { action, subject: period.name, isp, reason, after: { cause, amount: amountOf(moved) } });
}
