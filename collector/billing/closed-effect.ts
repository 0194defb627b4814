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
  const closedUntilMs = Math.max(...closed.map(({ statements }) => statements.at(-1)?.period.endMs ?? 0));
  // What ports that are already in the queue will correct is no effect of this change.
  const queued = portsQueuedBefore(ledger, closedUntilMs);
  const result = change();
  for (const [device, ports] of portsQueuedBefore(ledger, closedUntilMs)) {
    const known = new Set(queued.get(device));
    const added = ports.filter((port) => !known.has(port));
    if (added.length > 0) meterQueuedPorts(after, device, added);
  }

  // Until this transaction commits, another connection still sees the ledger as it was.
  const before = { ...after, ledger: openLedger(pathFrom(settings, settings.data_dir)) };
  try {
    const corrections = closed.flatMap(({ isp, statements }) => {
      const changed = [...changedLines(ledger, isp, auditId, latestAuditId(ledger))].flat();
      const pending = linesToCorrect(before, isp);
      return statements.flatMap((statement) => {
        const late =
          usageRevision < lateUsageRevision(ledger) ? linesWithLateUsage(ledger, statement.period, usageRevision) : [];
        if (changed.length + late.length === 0) return [];
        const lines = [...new Set([...changed, ...late])].filter((line) => line !== null).sort();
        // A line with no correction waiting was billed just what it owed, so it need not be calculated as it was.
        const waiting = finished(pending(statement)) ?? [];
        const isChanged = new Set(lines);
        const [own, others] = [
          waiting.filter((line) => isChanged.has(line)),
          waiting.filter((line) => !isChanged.has(line)),
        ];
        let moved = movedBetween(dueBefore(before, statement, own), dueOn(after, statement, lines));
        // The discount and the minimum also depend on the other lines that have corrections waiting.
        if (moved.records > 0 && others.length > 0 && isCommitted(after, statement)) {
          moved = movedBetween(
            dueBefore(before, statement, waiting),
            dueOn(after, statement, [...lines, ...others].sort()),
          );
        }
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

/** Throws if a line has no rate in the closed period. That refuses the change, since no later period could be closed. */
function dueOn(snapshot: Snapshot, statement: ClosedStatement, lines: string[]): AmountsDue {
  return finished(amountsDue(correctionsOf(snapshot, statement, lines, statement.period.name)));
}

function dueBefore(before: Snapshot, statement: ClosedStatement, lines: string[]): AmountsDue {
  try {
    return dueOn(before, statement, lines);
  } catch (error) {
    // A line had no rate, so no correction could be billed. This change may be the remedy.
    if (error instanceof Failure && error.kind === "invalid") return new Map();
    throw error;
  }
}

function finished<Result>(steps: Generator<unknown, Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}
