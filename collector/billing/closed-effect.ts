// By how much an import or an edit corrects closed periods, found by making it and comparing the ledger before and after.
import { Failure } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import { latestAuditId } from "../ledger/audit.ts";
import { changedLines } from "../ledger/corrections.ts";
import { openLedger } from "../ledger/ledger.ts";
import { portsQueuedBefore } from "../ledger/remeter-queue.ts";
import { type ClosedStatement, ispsWithStatements, statementsOf } from "../ledger/statements.ts";
import { lateUsageRevision, linesWithLateUsage } from "../ledger/usage-writes.ts";
import { meterQueuedPorts } from "../readings/catch-up.ts";
import type { PeriodName } from "../rules/facts.ts";
import { counted } from "../rules/wording.ts";
import { rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { type AmountsDue, amountsDue, describeMoved, type MoneyMoved, movedBetween } from "./amounts.ts";
import { correctionsOf, firstOpenFrom, linesToCorrect } from "./corrections.ts";
import { frozenIsp } from "./frozen-terms.ts";
import type { Snapshot } from "./snapshot.ts";

export interface PeriodCorrected extends MoneyMoved {
  isp: string;
  period: PeriodName;
  /** The open period that bills the corrections. */
  shownIn: PeriodName;
}

export function describeCorrected(corrected: PeriodCorrected, verb: "would be" | "is"): string {
  const { isp, period, records, shownIn } = corrected;
  return `${isp}'s closed period ${period} ${verb} corrected by ${describeMoved(corrected)}, in ${counted(records, "record")} billed in ${shownIn}`;
}

interface Measured<Result> {
  result: Result;
  /** Oldest first, for each ISP. */
  corrections: PeriodCorrected[];
}

/** Makes a change in one transaction, and returns the corrections that it causes. A dry run then undoes it. */
export function withClosedEffect<Result>(
  site: Site,
  { nowMs, dryRun = false }: { nowMs: number; dryRun?: boolean },
  change: () => Result,
): Measured<Result> {
  const measured = () => measure({ ...site, nowMs }, change);
  return dryRun ? site.ledger.tryOut(measured) : site.ledger.write(measured);
}

function measure<Result>(after: Snapshot, change: () => Result): Measured<Result> {
  const { ledger, settings } = after;
  const closed = ispsWithStatements(ledger)
    .sort()
    .map((isp) => ({ isp, statements: statementsOf(ledger, isp) }));
  if (closed.length === 0) return { result: change(), corrections: [] };
  const [auditId, usageRevision] = [latestAuditId(ledger), lateUsageRevision(ledger)];
  const result = change();
  const closedUntilMs = Math.max(...closed.map(({ statements }) => statements.at(-1)?.period.endMs ?? 0));
  for (const [device, ports] of portsQueuedBefore(ledger, closedUntilMs)) meterQueuedPorts(after, device, ports);

  // Until this transaction commits, another connection still sees the ledger as it was.
  const before = { ...after, ledger: openLedger(pathFrom(settings, settings.data_dir)) };
  try {
    const corrections = closed.flatMap(({ isp, statements }) => {
      const changed = [...changedLines(ledger, isp, auditId, latestAuditId(ledger))].flat();
      const pending = linesToCorrect(after, isp);
      return statements.flatMap((statement) => {
        const late =
          usageRevision < lateUsageRevision(ledger) ? linesWithLateUsage(ledger, statement.period, usageRevision) : [];
        if (changed.length + late.length === 0) return [];
        const lines = [...new Set([...changed, ...late])].filter((line) => line !== null).sort();
        let moved = movedBy(before, after, statement, lines);
        // The discount and the minimum also depend on the other lines that have corrections waiting.
        if (moved.records > 0 && isCommitted(after, statement))
          moved = movedBy(before, after, statement, finished(pending(statement)) ?? lines);
        const period = statement.period.name;
        return moved.records === 0 ? [] : [{ isp, period, shownIn: firstOpenFrom(ledger, isp, period), ...moved }];
      });
    });
    return { result, corrections };
  } finally {
    before.ledger.close();
  }
}

function isCommitted(site: Site, statement: ClosedStatement): boolean {
  const { discountPercent, monthlyMinimum } = rulebookFor(frozenIsp(site, statement), statement.period);
  return monthlyMinimum !== null || !discountPercent.isZero();
}

/** Throws if the change leaves a line without a rate in a closed period, since no later period could then be closed. */
function movedBy(before: Snapshot, after: Snapshot, statement: ClosedStatement, lines: string[]): MoneyMoved {
  const due = (snapshot: Snapshot) =>
    finished(amountsDue(correctionsOf(snapshot, statement, lines, statement.period.name)));
  let earlier: AmountsDue = new Map();
  try {
    earlier = due(before);
  } catch (error) {
    // A line had no rate, so no correction could be billed. This change may be the remedy.
    if (!(error instanceof Failure) || error.kind !== "invalid") throw error;
  }
  return movedBetween(earlier, due(after));
}

function finished<Result>(steps: Generator<unknown, Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}
