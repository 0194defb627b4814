// By how much an import or an edit corrects closed periods, found by making it and comparing the ledger before and after.
import type { Decimal } from "decimal.js";
import { Failure } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { latestAuditId } from "../ledger/audit.ts";
import { changedLines } from "../ledger/corrections.ts";
import { connectAgain } from "../ledger/ledger.ts";
import { portsQueuedBefore } from "../ledger/remeter-queue.ts";
import { type ClosedStatement, ispsWithStatements, statementsOf } from "../ledger/statements.ts";
import { lateUsageRevision, linesWithLateUsage } from "../ledger/usage-writes.ts";
import { meterQueuedPorts } from "../readings/catch-up.ts";
import type { PeriodName } from "../rules/facts.ts";
import { counted } from "../rules/wording.ts";
import { rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { amountsDue, describeMoved, type MoneyMoved, movedBetween, NOTHING_MOVED } from "./amounts.ts";
import { correctorOf, firstOpenFrom, lineChargesIn, linesToCorrect, type PendingCorrection } from "./corrections.ts";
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
  const measured = () => measure(site, nowMs, change);
  return dryRun ? site.ledger.tryOut(measured) : site.ledger.write(measured);
}

function measure<Result>(site: Site, nowMs: number, change: () => Result): Measured<Result> {
  const { ledger } = site;
  if (ispsWithStatements(ledger).length === 0) return { result: change(), corrections: [] };
  const [auditId, usageRevision] = [latestAuditId(ledger), lateUsageRevision(ledger)];
  const effect = new ClosedEffect(site, nowMs);
  try {
    const meterQueued = effect.watchQueue();
    const result = change();
    meterQueued();
    for (const statement of effect.statements) {
      const changed = [...changedLines(ledger, statement.isp, auditId, latestAuditId(ledger))].flat();
      const late =
        usageRevision < lateUsageRevision(ledger) ? linesWithLateUsage(ledger, statement.period, usageRevision) : [];
      for (const line of new Set([...changed, ...late])) if (line !== null) effect.addLine(statement, line);
      if (changed.length > 0) effect.addEntries(statement);
    }
    return { result, corrections: effect.corrections() };
  } finally {
    effect.close();
  }
}

/** What a change has done to one statement so far. */
interface Tally {
  before: ReturnType<typeof correctorOf>;
  after: ReturnType<typeof correctorOf>;
  /** The lines that owed a correction already. */
  waiting: Set<string>;
  moved: MoneyMoved;
  lineCharges: Decimal;
}

/**
 * Adds up the corrections that a change causes, which may be tried out in several transactions. It compares the site's
 * connection, on which the change is made but not committed, with another that still sees the ledger as it was.
 */
export class ClosedEffect {
  /** Oldest first, for each ISP. */
  readonly statements: ClosedStatement[];
  readonly #before: Snapshot;
  readonly #after: Snapshot;
  readonly #tallies = new Map<ClosedStatement, Tally>();
  readonly #searches = new Map<string, ReturnType<typeof linesToCorrect>>();

  constructor(site: Site, nowMs: number) {
    const { ledger } = site;
    this.statements = ispsWithStatements(ledger)
      .sort()
      .flatMap((isp) => statementsOf(ledger, isp));
    this.#after = { ...site, nowMs };
    this.#before = { ...this.#after, ledger: connectAgain(ledger) };
  }

  /** Does now the searches that would otherwise be done under the write lock. */
  prepare(): void {
    for (const statement of this.statements) this.#tally(statement);
  }

  /** Call it before the change. It returns a function that meters the ports which the change has queued. */
  watchQueue(): () => void {
    const { ledger } = this.#after;
    const closedUntilMs = Math.max(...this.statements.map(({ period }) => period.endMs));
    // What ports that are already in the queue will correct is no effect of this change.
    const queued = portsQueuedBefore(ledger, closedUntilMs);
    return () => {
      for (const [device, ports] of portsQueuedBefore(ledger, closedUntilMs)) {
        const known = new Set(queued.get(device));
        const added = ports.filter((port) => !known.has(port));
        if (added.length > 0) meterQueuedPorts(this.#after, device, added);
      }
    };
  }

  /** Throws if the line has no rate in the period. That refuses the change, since no later period could be closed. */
  addLine(statement: ClosedStatement, line: string): void {
    const tally = this.#tally(statement);
    const [before, after] = [dueBefore(tally, line), tally.after.ofLine(line)];
    addMoved(tally, before, after);
    tally.lineCharges = tally.lineCharges.plus(lineChargesIn(after)).minus(lineChargesIn(before));
  }

  /** Adds the changes to the ISP's adjustments and charges. */
  addEntries(statement: ClosedStatement): void {
    const tally = this.#tally(statement);
    addMoved(tally, tally.before.ofIsp(new Exact(0)), tally.after.ofIsp(new Exact(0)));
  }

  /** Adds the changes to discounts and minimums, and returns the totals. Call it once. */
  corrections(): PeriodCorrected[] {
    return this.statements.flatMap((statement) => {
      const tally = this.#tallies.get(statement);
      if (!tally) return [];
      if (!tally.lineCharges.isZero() && isCommitted(this.#before, statement)) {
        let waiting = new Exact(0);
        for (const line of tally.waiting) waiting = waiting.plus(lineChargesIn(dueBefore(tally, line)));
        addMoved(tally, tally.before.ofIsp(waiting), tally.before.ofIsp(waiting.plus(tally.lineCharges)));
      }
      const [isp, period] = [statement.isp, statement.period.name];
      const shownIn = firstOpenFrom(this.#after.ledger, isp, period);
      return tally.moved.records === 0 ? [] : [{ isp, period, shownIn, ...tally.moved }];
    });
  }

  close(): void {
    this.#before.ledger.close();
  }

  #tally(statement: ClosedStatement): Tally {
    const known = this.#tallies.get(statement);
    if (known) return known;
    const { isp, period } = statement;
    const search = this.#searches.get(isp) ?? linesToCorrect(this.#before, isp);
    this.#searches.set(isp, search);
    const tally = {
      before: correctorOf(this.#before, statement, period.name),
      after: correctorOf(this.#after, statement, period.name),
      waiting: new Set(finished(search(statement))),
      moved: NOTHING_MOVED,
      lineCharges: new Exact(0),
    };
    this.#tallies.set(statement, tally);
    return tally;
  }
}

function addMoved(tally: Tally, before: PendingCorrection[], after: PendingCorrection[]): void {
  tally.moved = movedBetween(finished(amountsDue([before])), finished(amountsDue([after])), tally.moved);
}

function isCommitted(site: Site, statement: ClosedStatement): boolean {
  const { discountPercent, monthlyMinimum } = rulebookFor(frozenIsp(site, statement), statement.period);
  return monthlyMinimum !== null || !discountPercent.isZero();
}

function dueBefore({ before, waiting }: Tally, line: string): PendingCorrection[] {
  try {
    // A line with no correction waiting was billed just what it owed, so it need not be calculated as it was.
    return waiting.has(line) ? before.ofLine(line) : [];
  } catch (error) {
    // The line had no rate, so no correction could be billed. This change may be the remedy.
    if (error instanceof Failure && error.kind === "invalid") return [];
    throw error;
  }
}

function finished<Result>(steps: Generator<unknown, Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}
