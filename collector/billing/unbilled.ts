// Money that no bill will carry: that of an ISP which has left the settings, or of a period that was passed over.

import { describeProblem, Failure, quote } from "../../common/failure.ts";
import { Exact, formatMoney } from "../../common/units.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { ispAuditSince } from "../ledger/audit.ts";
import { chargesIn, periodsWithCharges } from "../ledger/charges.ts";
import { countLinesInService, ispsWithEntries } from "../ledger/corrections.ts";
import { adjustmentsOf, findOrder, findOutageReport } from "../ledger/inventory.ts";
import { findStatement, ispsWithStatements, statementsOf } from "../ledger/statements.ts";
import { addDays, dayAt } from "../rules/calendar.ts";
import type { ManualAdjustment, PeriodName } from "../rules/facts.ts";
import { priceOrder } from "../rules/limits.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { counted } from "../rules/wording.ts";
import { type Isp, periodAt } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { amountsDue, describeMoved, movedBetween } from "./amounts.ts";
import type { Concern } from "./concerns.ts";
import { correctionsIn } from "./corrections.ts";
import { describeAmount } from "./exports/wording.ts";
import { creditOfReport } from "./outage-credits.ts";
import type { Snapshot } from "./snapshot.ts";

export const UNBILLED_REMEDY =
  "Put the ISP back under isps in the settings, or end its lines and withdraw its adjustments";

/** An adjustment further ahead than this is taken for a mistyped year. */
const MOST_PERIODS_AHEAD = 12;

function removedIsps({ ledger, isps }: Site): string[] {
  return [...new Set([...ispsWithEntries(ledger), ...ispsWithStatements(ledger)])].filter((id) => !isps.has(id));
}

function describeLines({ ledger }: Site, isp: string, lines: number): string {
  const last = statementsOf(ledger, isp).at(-1);
  const billed = last ? `; its bill for ${last.period.name} was ${describeAmount(last.totals.amount)}` : "";
  return `${quote(isp)} is not in the settings, and has ${counted(lines, "line")} in service${billed}`;
}

/** For `status` and the dashboard, which must show this without waiting for a review. */
export function unbilledAlarms(site: Site, nowMs: number): Alarm[] {
  const today = dayAt(nowMs, site.zone);
  return removedIsps(site).flatMap((subject): Alarm[] => {
    const lines = countLinesInService(site.ledger, subject, today, today);
    if (lines === 0) return [];
    return [
      {
        kind: "unbilled-lines",
        subject,
        severity: "warning",
        cause: describeLines(site, subject, lines),
        remedy: UNBILLED_REMEDY,
      },
    ];
  });
}

/** These belong to no ISP's review, so every ISP's review names them. */
export function* removedIspConcerns(snapshot: Snapshot, period: Period): Generator<Concern[]> {
  const { ledger } = snapshot;
  for (const isp of removedIsps(snapshot)) {
    const concern = (detail: string): Concern[] => [{ kind: "unbilled-lines", line: null, reference: isp, detail }];
    const last = statementsOf(ledger, isp).at(-1)?.period;
    if (!findStatement(ledger, isp, period.name)) {
      const first = last?.name === addPeriods(period.name, -1) ? addDays(last.last, 1) : period.first;
      const lines = countLinesInService(ledger, isp, first, period.last);
      if (lines > 0) yield concern(describeLines(snapshot, isp, lines));
    }
    const waiting = adjustmentsOf(ledger, isp).filter((each) => !findStatement(ledger, isp, each.period));
    const sum = formatMoney(Exact.sum(0, ...waiting.map(({ amount }) => amount)));
    if (waiting.length > 0)
      yield concern(
        `${quote(isp)} is not in the settings, and has ${counted(waiting.length, "adjustment")} of ${sum} to bill`,
      );
    if (!last) continue;
    try {
      const owed = movedBetween(new Map(), yield* amountsDue(correctionsIn(snapshot, isp, addPeriods(last.name, 1))));
      if (owed.records > 0)
        yield concern(`${quote(isp)} is not in the settings, and has corrections of ${describeMoved(owed)} to bill`);
    } catch (error) {
      // A line of the removed ISP that has no rate must not stop the review of another ISP.
      if (!(error instanceof Failure) || error.kind !== "invalid") throw error;
      yield concern(`${quote(isp)} is not in the settings, and has corrections that cannot be priced`);
    }
  }
}

/** Why an adjustment's period may never be billed, or null if it will be. `closing` is a period about to be closed. */
function whyUnreached(site: Site, isp: Isp, name: PeriodName, nowMs: number, closing?: PeriodName): string | null {
  if (findStatement(site.ledger, isp.id, name)) return null;
  if (name > addPeriods(periodAt(site, isp, nowMs).name, MOST_PERIODS_AHEAD)) return "is over a year away";
  const later = [statementsOf(site.ledger, isp.id).at(-1)?.period.name, closing].find(
    (each) => each !== undefined && each > name,
  );
  return later === undefined ? null : `is still open, behind ${later}`;
}

/** A note for whoever enters an adjustment or a charge that may reach no bill. */
export function unreachedNote(
  site: Site,
  { id, isp: ispId, period, amount }: Pick<ManualAdjustment, "id" | "isp" | "period" | "amount">,
  nowMs: number,
  noun = "adjustment",
): string | null {
  const isp = site.isps.get(ispId);
  const why = isp && whyUnreached(site, isp, period, nowMs);
  if (!why) return null;
  return describeProblem({
    cause: `${period} ${why}, so no bill may ever carry the ${formatMoney(amount)} of ${noun} ${quote(id)}`,
    remedy: "Give it the period that is billed next",
  });
}

/** What is in an ISP's open periods that closing `period` would leave behind. */
export function passedOverConcerns(snapshot: Snapshot, isp: Isp, period: Period): Concern[] {
  const { ledger, nowMs } = snapshot;
  const closed = statementsOf(ledger, isp.id);
  const concerns: Concern[] = [];
  const add = (line: string | null, reference: string, detail: string) =>
    concerns.push({ kind: "unbilled-period", line, reference, detail });
  const closing = period.endMs <= nowMs ? period.name : undefined;
  const isLeft = (name: PeriodName) => name !== period.name && whyUnreached(snapshot, isp, name, nowMs, closing);

  for (const { id, line, period: name, amount } of adjustmentsOf(ledger, isp.id)) {
    const why = isLeft(name);
    if (why) add(line, id, `adjustment ${id} of ${formatMoney(amount)} is in ${name}, which ${why}`);
  }
  for (const name of periodsWithCharges(ledger, isp.id)) {
    const why = isLeft(name);
    for (const { id, line, quantity, element } of why ? chargesIn(ledger, isp.id, name) : []) {
      add(line, id, `charge ${id} of ${quantity} ${element} is in ${name}, which ${why}`);
    }
  }
  const [first] = closed;
  if (!first) return concerns;
  for (let name = first.period.name; name < period.name; name = addPeriods(name, 1)) {
    const why = isLeft(name);
    if (why) add(null, name, `${name} ${why}, so none of its charges and corrections have been billed`);
  }
  // Periods before the first closed one were billed elsewhere, so only what was entered for them lately is named.
  const since = Math.max(...closed.map(({ cursor }) => cursor.auditId));
  const entries = ispAuditSince(ledger, isp.id, since, [
    "outage.added",
    "outage.changed",
    "order.added",
    "order.changed",
  ]);
  for (const { action, subject, line } of new Map(
    entries.map((entry) => [`${entry.action.split(".")[0]} ${entry.line} ${entry.subject}`, entry]),
  ).values()) {
    const entry = action.startsWith("order.")
      ? orderEntered(snapshot, isp, subject)
      : outageEntered(snapshot, isp, subject, line, first.period);
    if (entry?.amount && !entry.amount.isZero() && entry.name < first.period.name && entry.name !== period.name) {
      add(
        line,
        subject,
        `${entry.noun} ${subject} comes to ${formatMoney(entry.amount)} from ${entry.name}, which is before the first closed period`,
      );
    }
  }
  return concerns;
}

function orderEntered({ ledger }: Snapshot, isp: Isp, id: string) {
  const order = findOrder(ledger, id);
  return (
    order && {
      noun: "order",
      name: order.from,
      amount: priceOrder(rulebookOf(isp.terms, order.from), order.bytes)?.amount,
    }
  );
}

function outageEntered(snapshot: Snapshot, isp: Isp, id: string, line: string | null, firstClosed: Period) {
  const report = line === null ? undefined : findOutageReport(snapshot.ledger, id, line);
  if (!report || report.reportedMs >= firstClosed.startMs) return undefined;
  const amount = creditOfReport(snapshot, report, "stored", snapshot.nowMs)?.amount;
  return { noun: "outage", name: periodAt(snapshot, isp, report.reportedMs).name, amount };
}
