// Closes a period: calculates each ISP's records and freezes them as a statement.
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { dropAdvanceRecords, findAdvance } from "../ledger/advances.ts";
import { type Author, audit, latestAuditId } from "../ledger/audit.ts";
import { hasNothingToBill } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { damageFailure, LEDGER_FILE, readNote } from "../ledger/notes.ts";
import { StatementDraft } from "../ledger/statement-draft.ts";
import {
  addStatement,
  type ClosedStatement,
  countStatements,
  findStatement,
  type Heading,
  moveCursor,
} from "../ledger/statements.ts";
import { fixTimezone } from "../ledger/timezone.ts";
import { lateUsageRevision, watchUsageThrough } from "../ledger/usage-writes.ts";
import { catchUp } from "../readings/catch-up.ts";
import { dayAt, formatLocalTime } from "../rules/calendar.ts";
import { disputeDeadline } from "../rules/disputes.ts";
import { type Period, parsePeriodName } from "../rules/periods.ts";
import { type Isp, periodOf, rulebookFor } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { BOUNDARY_REMEDY, boundaryConcerns } from "./concerns.ts";
import { statementsCorrectedIn } from "./corrections.ts";
import { RunningTotals } from "./exports/totals.ts";
import { ispAsAdvanced } from "./frozen-terms.ts";
import { refuseOtherFigures } from "./lost-closings.ts";
import { inSlices, type Snapshot, withSnapshot } from "./snapshot.ts";
import { type StatementParts, statementParts } from "./statement-parts.ts";
import { ispsBilled, openHeading } from "./statements.ts";

export interface ClosingQuery {
  period: string;
  /** Defaults to every ISP whose period has ended. */
  isp?: string;
  /** The time of the review. A period that ended after it has not been reviewed, and stays open. */
  endedByMs?: number;
  /** Allows other figures than those that were billed before the ledger was restored from a backup. */
  again?: boolean;
}

export interface IspPeriod {
  isp: Isp;
  period: Period;
}

/** ISPs grouped by the state of the period. Bill days differ, so it may have ended for only some of them. */
interface ClosingPlan {
  due: IspPeriod[];
  notEnded: IspPeriod[];
  alreadyClosed: ClosedStatement[];
}

/** Refuses a ledger whose figures cannot be the true ones. */
export function requireBillable({ ledger }: Site): void {
  const damage = readNote(ledger.folder, "damaged");
  if (damage) throw damageFailure(ledger.folder, damage.detail);
  if (!hasNothingToBill(ledger)) return;
  const cause = "this ledger has no lines, so nothing is closed";
  const remedy = "Check data_dir, and that its disk is mounted. On a new site, import your lines first";
  throw new Failure({ place: join(ledger.folder, LEDGER_FILE), cause, remedy }, "conflict");
}

/** Throws if the period has not ended for any of the requested ISPs. */
export function planClosing(site: Site, query: ClosingQuery, nowMs: number): ClosingPlan {
  const name = parsePeriodName(query.period);
  const plan: ClosingPlan = { due: [], notEnded: [], alreadyClosed: [] };
  for (const id of ispsBilled(site, query.isp)) {
    const closed = findStatement(site.ledger, id, name);
    if (closed) plan.alreadyClosed.push(closed);
    if (closed || (query.isp === undefined && !site.isps.has(id))) continue;
    const isp = ispNamed(site, id);
    const period = periodOf(site, isp, name);
    (period.endMs <= nowMs ? plan.due : plan.notEnded).push({ isp, period });
  }
  if (plan.due.length > 0) requireBillable(site);
  if (plan.due.length + plan.alreadyClosed.length > 0) return plan;
  if (plan.notEnded.length === 0) {
    throw new Failure({ cause: "there is no ISP to close a period for", remedy: "Add one under isps in the settings" });
  }
  throw new Failure(
    plan.notEnded.map((early) => notEndedProblem(site, early)),
    "conflict",
  );
}

export function notEndedProblem(site: Site, { isp, period }: IspPeriod): Problem {
  return {
    cause: `${period.name} has not ended for ${quote(isp.id)}, so it stays open`,
    remedy: `Close it after ${formatLocalTime(period.endMs, site.zone)}`,
  };
}

/** Reviews the records while they are calculated for closing. */
export interface Reviewer {
  /** It must read `parts` to the end. */
  review(snapshot: Snapshot, due: IspPeriod, parts: StatementParts): Promise<void>;
  /** Called after the last review. Returns the time of the approval, or throws to close nothing. */
  approve(): Promise<number>;
}

/**
 * Freezes a period for all ISPs that are due, in one transaction, and returns the statements that this call closed. The
 * records are calculated beforehand from a snapshot. Data that arrives in the meantime becomes a correction.
 */
export async function closePeriod(
  site: Site,
  query: ClosingQuery,
  requestedBy: Author,
  stopping?: AbortSignal,
  firstReviewer?: Reviewer,
): Promise<ClosedStatement[]> {
  const { ledger } = site;
  let author = requestedBy;
  // The review is shown once, even if the records must be calculated again.
  for (let reviewer = firstReviewer; ; reviewer = undefined) {
    const { due } = planClosing(site, query, Math.min(author.nowMs, query.endedByMs ?? author.nowMs));
    if (due.length === 0) return [];
    await catchUp(site, { stopping });
    // Start tracking late usage before taking the snapshot, so that a reading that arrives in between is not missed.
    ledger.write(() => {
      for (const { period } of due) watchUsageThrough(ledger, period.last);
    });
    const drafts = due.map((each) => ({ ...each, draft: new StatementDraft(ledger) }));
    try {
      const prepared = await withSnapshot(site, { nowMs: author.nowMs, stopping }, async (snapshot) => {
        const all: Prepared[] = [];
        for (const each of drafts) all.push(await prepare(snapshot, each, each.draft, reviewer));
        return all;
      });
      if (reviewer) {
        author = { ...author, nowMs: await reviewer.approve() };
        // A person may have corrected something after reading the review, and expects it on this bill.
        await catchUp(site, { stopping });
        if (!prepared.every(({ cursor }) => isDeepStrictEqual(cursor, cursorNow(ledger)))) continue;
      }
      for (const each of due) checkBoundaries(site, each);
      if (!query.again)
        for (const { isp, period, totals } of prepared) refuseOtherFigures(ledger, isp.id, period.name, totals);
      const closed = ledger.write(() =>
        prepared.some((each) => isDraftStale(site, each))
          ? undefined
          : prepared.map((each) => freeze(site, each, author)),
      );
      if (closed) return closed;
    } finally {
      for (const { draft } of drafts) draft.discard();
    }
  }
}

export function checkBoundaries(site: Site, { isp, period }: IspPeriod): void {
  const [concern] = boundaryConcerns(site, isp.id, period);
  if (concern) throw new Failure({ place: isp.id, cause: concern.detail, remedy: BOUNDARY_REMEDY }, "conflict");
}

/** The heading of records that are frozen now. Today is the bill's date. */
export function closedHeading(site: Site, { isp, period }: IspPeriod, { actor, nowMs }: Author): Heading {
  const day = dayAt(nowMs, site.zone);
  const closed = { timeMs: nowMs, day, by: actor, dispute: disputeDeadline(rulebookFor(isp, period), day) };
  return { ...openHeading(site, isp, period), closed };
}

type Prepared = Awaited<ReturnType<typeof prepare>>;

/** The latest audit entry and the latest change to an ended period's usage. A bill changes only with one of them. */
function cursorNow(ledger: Ledger): ClosedStatement["cursor"] {
  return { auditId: latestAuditId(ledger), usageRevision: lateUsageRevision(ledger) };
}

async function prepare(snapshot: Snapshot, { isp, period }: IspPeriod, draft: StatementDraft, reviewer?: Reviewer) {
  const { ledger } = snapshot;
  const totals = new RunningTotals();
  function* drafted(): StatementParts {
    for (const step of statementParts(snapshot, isp, period)) {
      const [{ scope, records, corrections }] = step;
      draft.add(scope, records);
      for (const { correction } of corrections) draft.carry(correction);
      totals.add(records);
      yield step;
    }
  }
  if (reviewer) await reviewer.review(snapshot, { isp, period }, drafted());
  else for await (const _ of inSlices(snapshot, drafted()));
  const cursor = cursorNow(ledger);
  const advance = findAdvance(ledger, isp.id, period.name)?.id;
  return { isp, period, draft, totals: totals.result(), cursor, advance, statements: countStatements(ledger, isp.id) };
}

/**
 * True if another closing committed after the snapshot. It may have billed this period or its corrections, so the draft
 * is rebuilt.
 */
function isDraftStale({ ledger }: Site, { isp, period, statements, advance }: Prepared): boolean {
  if (findAdvance(ledger, isp.id, period.name)?.id !== advance) return true;
  return countStatements(ledger, isp.id) !== statements || findStatement(ledger, isp.id, period.name) !== undefined;
}

function freeze(
  site: Site,
  { isp, period, draft, totals, cursor, advance }: Prepared,
  author: Author,
): ClosedStatement {
  const { ledger, zone } = site;
  const heading = closedHeading(site, { isp, period }, author);
  const id = addStatement(ledger, heading, totals, ispAsAdvanced(site, isp, period.name).terms, cursor);
  draft.freezeAs(id);
  if (advance !== undefined) dropAdvanceRecords(ledger, advance);
  for (const corrected of statementsCorrectedIn(ledger, isp.id, period.name)) moveCursor(ledger, corrected.id, cursor);
  fixTimezone(ledger, zone);
  const { count, amount } = totals;
  const after = { period: period.name, count, amount, disputeBy: heading.closed?.dispute?.lastDay ?? null };
  audit(ledger, author, { action: "period.closed", subject: period.name, isp: isp.id, after });
  return { ...heading, id, totals, cursor, exportedMs: null };
}
