// Explains what each outage report earns, and finds when outages give the ISP the right to cancel a line.
import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import type { Terms } from "./agreement.ts";
import { dayAt } from "./calendar.ts";
import { type Credit, creditsOf } from "./credits.ts";
import type { LineFacts, OutageReport } from "./facts.ts";
import { continuousInterruptions, denialOf, durationBy, groupInterruptions } from "./interruptions.ts";
import { addMonths, addPeriods } from "./periods.ts";
import { type Rulebook, rulebookOf, rulebookOn } from "./rulebook.ts";
import { earnedMs } from "./schedule.ts";
import { exactDuration } from "./wording.ts";

export interface Verdict {
  report: OutageReport;
  /**
   * `pending`: the cause is unknown. `nothing`: the cause is creditable, but the outage is too short, capped or outside
   * service.
   */
  outcome: "credited" | "nothing" | "denied" | "pending";
  /** The clause that grants or denies the credit. */
  clause: string | null;
  reason: string;
  /** The id of the credit record. Merged reports share one. */
  record: string | null;
}

function verdictOn(book: Rulebook, report: OutageReport, credit: Credit | undefined): Verdict {
  const denial = denialOf(book.tariff.credits, report);
  if (denial) return { report, outcome: report.cause === null ? "pending" : "denied", ...denial, record: null };
  if (credit) {
    const { record, clause, working } = credit;
    const reason = `The cause, ${report.cause}, is creditable (${report.cause && book.tariff.credits?.granted[report.cause]}). ${working}`;
    return { report, outcome: record ? "credited" : "nothing", clause, reason, record: record?.id ?? null };
  }
  const reason =
    "No time in this period counts: credit covers only time after the report, while the line is in service and unrestricted.";
  return { report, outcome: "nothing", clause: book.tariff.credits?.clause ?? null, reason, record: null };
}

function reportEndMs({ reportedMs, restoredMs, notifiedMs }: OutageReport, nowMs: number): number {
  return Math.max(reportedMs, restoredMs ?? nowMs, notifiedMs ?? 0);
}

/** A verdict for each report that affects the period. */
export function verdictsOf(book: Rulebook, facts: LineFacts, credits: Credit[], nowMs: number): Verdict[] {
  const { startMs, endMs } = book.period;
  const creditOf = new Map(credits.flatMap((credit) => credit.interruption.reports.map((report) => [report, credit])));
  const touches = (report: OutageReport) =>
    report.reportedMs < endMs && (report.reportedMs >= startMs || reportEndMs(report, nowMs) > startMs);
  return facts.outages
    .filter((report) => creditOf.has(report) || touches(report))
    .map((report) => verdictOn(book, report, creditOf.get(report)));
}

/**
 * The credit that a report adds to its line over all periods, as a negative amount or zero. The report replaces any in
 * `facts` with the same id. Time that other reports already cover adds nothing.
 */
export function creditForReport(
  terms: Terms,
  facts: LineFacts,
  report: OutageReport,
  nowMs: number,
): Omit<Verdict, "report" | "record"> & { amount: Decimal } {
  const others = { ...facts, outages: facts.outages.filter((other) => other.id !== report.id) };
  const all = { ...facts, outages: [...others.outages, report] };
  const bookAt = (timeMs: number) => rulebookOn(terms, dayAt(timeMs, terms.zone));
  const total = (credits: Credit[]) => credits.reduce((sum, { record }) => sum.plus(record?.amount ?? 0), new Exact(0));
  const firstBook = bookAt(Math.min(report.beganMs ?? Infinity, report.reportedMs));
  // Go up to the end of the latest report, since this report may extend an interruption that continues after it.
  const last = bookAt(Math.max(...all.outages.map((other) => reportEndMs(other, nowMs)))).period.name;
  let [amount, verdict] = [new Exact(0), verdictOn(bookAt(report.reportedMs), report, undefined)];
  for (let name = firstBook.period.name; name <= last; name = addPeriods(name, 1)) {
    const book = rulebookOf(terms, name);
    const credits = creditsOf(book, all, nowMs);
    amount = amount.plus(total(credits)).minus(total(creditsOf(book, others, nowMs)));
    const credit = credits.find(({ interruption }) => interruption.reports.includes(report));
    if (credit && verdict.outcome !== "credited") verdict = verdictOn(book, report, credit);
  }
  return { outcome: verdict.outcome, clause: verdict.clause, reason: verdict.reason, amount };
}

export interface RightToCancel {
  earnedMs: number;
  clause: string;
  reason: string;
}

/** When the ISP first gained the right to cancel the line, or null if it had not by the period's end. */
export function rightToCancel(book: Rulebook, facts: LineFacts, nowMs: number): RightToCancel | null {
  const rule = book.tariff.cancellation;
  if (!rule || facts.outages.length === 0) return null;
  const { clause, outage, credits, within_months } = rule;
  const { period, terms } = book;
  const continuous = continuousInterruptions(book, facts, nowMs);
  const rights: RightToCancel[] = [];

  const long = continuous.flatMap(({ ranges }) => ranges).find((time) => time.untilMs - time.fromMs >= outage);
  if (long) {
    rights.push({
      earnedMs: long.fromMs + outage,
      clause,
      reason: `One outage lasted ${exactDuration(outage)} or more.`,
    });
  }

  let recent: { day: string; creditMs: Decimal }[] = [];
  for (const interruption of groupInterruptions(book, facts, continuous)) {
    const day = dayAt(interruption.fromMs, terms.zone);
    recent = recent.filter((earlier) => addMonths(earlier.day, within_months) > day);
    recent.push({ day, creditMs: earnedMs(book, durationBy(interruption, period.endMs)) });
    if (Exact.sum(...recent.map(({ creditMs }) => creditMs)).lt(credits)) continue;
    const reason = `Credits reached ${exactDuration(credits)} within ${within_months} months.`;
    rights.push({ earnedMs: Math.min(interruption.untilMs, period.endMs), clause, reason });
    break;
  }
  return rights.filter((right) => right.earnedMs <= period.endMs).sort((a, b) => a.earnedMs - b.earnedMs)[0] ?? null;
}
