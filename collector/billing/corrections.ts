// Corrections of closed periods. A closed period never changes: the difference between its recalculated amount and what
// has been billed goes to the next open period.
import type { Decimal } from "decimal.js";
import { Failure } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { latestAuditId } from "../ledger/audit.ts";
import {
  type Billed,
  type Correction,
  carriedCorrections,
  carriedLineCharges,
  changedLines,
  lineIdsOf,
  shortLines,
} from "../ledger/corrections.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { restatedAt } from "../ledger/restatements.ts";
import { frozenByScope, ISP_SCOPE, type Scope } from "../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement } from "../ledger/statements.ts";
import { lateUsageRevision, linesWithLateUsage } from "../ledger/usage-writes.ts";
import { waiversOf } from "../ledger/waivers.ts";
import type { Day } from "../rules/calendar.ts";
import { ispRecords } from "../rules/commitment.ts";
import type { LineFacts, PeriodName } from "../rules/facts.ts";
import { addMonths, addPeriods, type Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import { type Isp, rulebookFor } from "../site/isps.ts";
import { correctionRecord, differences, withWaivers } from "./adjustments.ts";
import { computeLine, manualRecords } from "./compute.ts";
import { frozenIsp } from "./frozen-terms.ts";
import type { Snapshot } from "./snapshot.ts";

/** An `adjustment` record, with the data that closing stores so that the correction is not billed twice. */
export interface PendingCorrection {
  record: BillingRecord;
  correction: Correction;
}

/** The closed statements for which `period` is the next open one, oldest first. */
export function statementsCorrectedIn(ledger: Ledger, isp: string, period: PeriodName): ClosedStatement[] {
  const before = findStatement(ledger, isp, addPeriods(period, -1));
  return before ? [...statementsCorrectedIn(ledger, isp, before.period.name), before] : [];
}

/** The period that bills a change to `period`: `period` itself if it is open, or else the next open one. */
export function firstOpenFrom(ledger: Ledger, isp: string, period: PeriodName): PeriodName {
  return findStatement(ledger, isp, period) ? firstOpenFrom(ledger, isp, addPeriods(period, 1)) : period;
}

/** The corrections billed in an open period, one line or ISP at a time. Only lines that changed are recalculated. */
export function* correctionsIn(snapshot: Snapshot, isp: string, period: PeriodName): Generator<PendingCorrection[]> {
  const search = linesToCorrect(snapshot, isp);
  for (const statement of statementsCorrectedIn(snapshot.ledger, isp, period)) {
    const lines = yield* search(statement);
    if (lines) yield* correctionsOf(snapshot, statement, lines, period);
  }
}

/**
 * Returns a search for the lines that may owe a correction to one of an ISP's statements. It gives null if neither they
 * nor the ISP as a whole can, and yields now and then so that a long search can pause.
 */
export function linesToCorrect(snapshot: Snapshot, isp: string) {
  const { ledger } = snapshot;
  // Reuse the changed lines between statements. Most share one cursor, since closing advances all that it corrects.
  let changed = { since: -1, lines: new Set<string | null>() };
  let short: ReturnType<typeof shortLines> | undefined;
  return function* (statement: ClosedStatement): Generator<never[], string[] | null> {
    const { auditId, usageRevision } = statement.cursor;
    if (changed.since !== auditId) {
      changed = { since: auditId, lines: new Set() };
      for (const lines of changedLines(ledger, isp, auditId, latestAuditId(ledger))) {
        for (const line of lines) changed.lines.add(line);
        yield [];
      }
    }
    const late =
      usageRevision < lateUsageRevision(ledger) ? linesWithLateUsage(ledger, statement.period, usageRevision) : [];
    const restated = restatedAt(ledger, statement.id) > auditId ? [null, ...lineIdsOf(ledger, isp)] : [];
    short ??= shortLines(ledger, isp);
    const lines = new Set([...changed.lines, ...late, ...restated, ...dependOnNeighbours(snapshot, statement, short)]);
    return lines.size === 0 ? null : [...lines].filter((line) => line !== null).sort();
  };
}

/**
 * The short lines that a statement may have charged, on the assumption that the periods around it would charge them as
 * its own terms said. A change of count day in the settings breaks that assumption, and leaves no audit entry.
 */
function dependOnNeighbours(
  snapshot: Snapshot,
  statement: ClosedStatement,
  short: { id: string; end: Day }[],
): string[] {
  const { period } = statement;
  const { interpretation, countDate } = rulebookFor(frozenIsp(snapshot, statement), period);
  if (interpretation.short_line !== "once") return [];
  const from = countDate !== null && countDate < period.first ? countDate : period.first;
  return short.filter(({ end }) => from <= end && end <= addMonths(period.last, 1)).map(({ id }) => id);
}

/** Yields the corrections of each of `lines`, and then those of the ISP as a whole. `asFrozen` can try other terms. */
export function* correctionsOf(
  snapshot: Snapshot,
  statement: ClosedStatement,
  lines: string[],
  carrying: PeriodName,
  asFrozen = frozenIsp(snapshot, statement),
): Generator<PendingCorrection[]> {
  const corrector = correctorOf(snapshot, statement, carrying, asFrozen);
  let lineCharges = new Exact(0);
  for (const line of lines) {
    const found = corrector.ofLine(line);
    lineCharges = lineCharges.plus(lineChargesIn(found));
    yield found;
  }
  yield corrector.ofIsp(lineCharges);
}

/** The sum of the corrections to `line` records, on which the discount and the minimum depend. */
export function lineChargesIn(found: PendingCorrection[]): Decimal {
  return Exact.sum(0, ...found.flatMap(({ correction }) => (correction.kind === "line" ? [correction.amount] : [])));
}

/** Works out a statement's corrections, one scope at a time. */
export function correctorOf(
  snapshot: Snapshot,
  statement: ClosedStatement,
  carrying: PeriodName,
  asFrozen = frozenIsp(snapshot, statement),
) {
  const { ledger } = snapshot;
  const { id, isp, period } = statement;
  const frozen = frozenByScope(ledger, id);
  const waivers = waiversOf(ledger, isp, period.name);
  const billedLineCharges = new Exact(statement.totals.kinds.line?.amount ?? 0).plus(carriedLineCharges(ledger, id));

  const correct = (scope: Scope, owed: BillingRecord[]) =>
    differences([...frozen(scope), ...carriedCorrections(ledger, id, scope)], withWaivers(owed, waivers)).map(
      (difference): PendingCorrection => ({
        record: correctionRecord(difference, { isp, corrected: period.name, carrying }),
        correction: { ...billedPart(difference.record), amount: difference.amount, statement: id, scope },
      }),
    );

  return {
    ofLine(line: string): PendingCorrection[] {
      const facts = findLineFacts(ledger, line);
      return correct(line, facts?.line.isp === isp ? recomputed(snapshot, asFrozen, period, facts) : []);
    },
    /** `lineCharges` is the sum of the lines' corrections that `lineChargesIn` counts. */
    ofIsp: (lineCharges: Decimal): PendingCorrection[] =>
      correct(ISP_SCOPE, [
        ...ispRecords(rulebookFor(asFrozen, period), billedLineCharges.plus(lineCharges)),
        ...manualRecords(ledger, asFrozen, period.name),
      ]),
  };
}

export function billedPart({ id, line, kind, direction, clause, amount }: Billed): Billed {
  return { id, line, kind, direction, clause, amount };
}

function recomputed(snapshot: Snapshot, isp: Isp, period: Period, facts: LineFacts): BillingRecord[] {
  try {
    return computeLine(snapshot, isp, period, facts, snapshot.nowMs).records;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    // The usual remedy is to change the settings, but that has no effect on a closed period's frozen terms.
    const remedy = `Give the line a monthly_charge, or dates outside ${period.name}, whose terms are frozen`;
    throw new Failure(error.problems.map((problem) => ({ ...problem, remedy })));
  }
}
