// A closed period never changes. What it would come to today, less what has been billed for it, goes to the next open one.
import { Failure } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { latestAuditId } from "../ledger/audit.ts";
import {
  type Billed,
  type Correction,
  carriedCorrections,
  carriedLineCharges,
  changedLines,
} from "../ledger/corrections.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { frozenByScope, ISP_SCOPE, type Scope } from "../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement } from "../ledger/statements.ts";
import { lateUsageRevision, linesWithLateUsage } from "../ledger/usage.ts";
import { waiversOf } from "../ledger/waivers.ts";
import { ispRecords } from "../rules/commitment.ts";
import type { LineFacts, PeriodName } from "../rules/facts.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import { type Isp, rulebookFor } from "../site/isps.ts";
import { correctionRecord, differences, withWaivers } from "./adjustments.ts";
import { computeLine, manualRecords } from "./compute.ts";
import { frozenIsp } from "./frozen-terms.ts";
import type { Snapshot } from "./snapshot.ts";

/** An `adjustment` record, with what closing must remember in order not to make it again. */
export interface PendingCorrection {
  record: BillingRecord;
  correction: Correction;
}

/** The closed statements for which `period` is the next open one, oldest first. */
export function statementsCorrectedIn(ledger: Ledger, isp: string, period: PeriodName): ClosedStatement[] {
  const before = findStatement(ledger, isp, addPeriods(period, -1));
  return before ? [...statementsCorrectedIn(ledger, isp, before.period.name), before] : [];
}

/** The period that will carry a change to `period`: itself, unless it is closed. */
export function firstOpenFrom(ledger: Ledger, isp: string, period: PeriodName): PeriodName {
  return findStatement(ledger, isp, period) ? firstOpenFrom(ledger, isp, addPeriods(period, 1)) : period;
}

/** The corrections that an open period carries, a scope at a time. Only lines that changed are worked out again. */
export function* correctionsIn(snapshot: Snapshot, isp: string, period: PeriodName): Generator<PendingCorrection[]> {
  const { ledger } = snapshot;
  // Closing moves the cursors of all the statements that it corrects, so most of them share one.
  let changed = { since: -1, lines: new Set<string | null>() };
  for (const statement of statementsCorrectedIn(ledger, isp, period)) {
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
    if (changed.lines.size + late.length === 0) continue;
    const lines = [...changed.lines, ...late.filter((line) => !changed.lines.has(line))].filter(
      (line) => line !== null,
    );
    yield* correctionsOf(snapshot, statement, lines.sort(), period);
  }
}

/** One step for each of `lines`, and then one for the ISP as a whole. */
export function* correctionsOf(
  snapshot: Snapshot,
  statement: ClosedStatement,
  lines: string[],
  carrying: PeriodName,
): Generator<PendingCorrection[]> {
  const { ledger } = snapshot;
  const { id, isp, period } = statement;
  const asFrozen = frozenIsp(snapshot, statement);
  const frozen = frozenByScope(ledger, id);
  const waivers = waiversOf(ledger, isp, period.name);

  const correct = (scope: Scope, owed: BillingRecord[]) =>
    differences([...frozen(scope), ...carriedCorrections(ledger, id, scope)], withWaivers(owed, waivers)).map(
      (difference): PendingCorrection => ({
        record: correctionRecord(difference, { isp, corrected: period.name, carrying }),
        correction: { ...billedPart(difference.record), amount: difference.amount, statement: id, scope },
      }),
    );

  let lineCharges = new Exact(statement.totals.kinds.line?.amount ?? 0).plus(carriedLineCharges(ledger, id));
  for (const line of lines) {
    const facts = findLineFacts(ledger, line);
    const found = correct(line, facts?.line.isp === isp ? recomputed(snapshot, asFrozen, period, facts) : []);
    for (const { correction } of found)
      if (correction.kind === "line") lineCharges = lineCharges.plus(correction.amount);
    yield found;
  }
  yield correct(ISP_SCOPE, [
    ...ispRecords(rulebookFor(asFrozen, period), lineCharges),
    ...manualRecords(ledger, isp, period.name),
  ]);
}

function billedPart({ id, line, kind, direction, clause, amount }: Billed): Billed {
  return { id, line, kind, direction, clause, amount };
}

function recomputed(snapshot: Snapshot, isp: Isp, period: Period, facts: LineFacts): BillingRecord[] {
  try {
    return computeLine(snapshot, isp, period, facts, snapshot.nowMs).records;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    // A change to the settings, which is the usual remedy, cannot reach frozen terms.
    const remedy = `Give the line a monthly_charge, or dates outside ${period.name}, whose terms are frozen`;
    throw new Failure(error.problems.map((problem) => ({ ...problem, remedy })));
  }
}
