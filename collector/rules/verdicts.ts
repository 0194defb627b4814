// Explains what each outage report earns, and finds when outages give the ISP the right to cancel a line.
import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import type { Terms } from "./agreement.ts";
import { dayAt } from "./calendar.ts";
import { type Credit, creditsOf } from "./credits.ts";
import type { LineFacts, OutageReport } from "./facts.ts";
import { continuousInterruptions, denialOf, durationBy, grantOf, groupInterruptions } from "./interruptions.ts";
import { addMonths, addPeriods, periodNameOn } from "./periods.ts";
import { type Rulebook, type Rulebooks, rulebookOf } from "./rulebook.ts";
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
  const denial = denialOf(book, report);
  if (denial) return { report, outcome: report.cause === null ? "pending" : "denied", ...denial, record: null };
  if (credit) {
    const { record, clause, working } = credit;
    const reason = `The cause, ${report.cause}, is creditable (${report.cause && grantOf(book, report.cause)}). ${working}`;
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
  // A report can be in several interruptions. One that earns credit goes last, so that the map keeps it.
  const ranked = credits.toSorted((a, b) => Number(a.record !== null) - Number(b.record !== null));
  const creditOf = new Map(ranked.flatMap((credit) => credit.interruption.reports.map((report) => [report, credit])));
  const touches = (report: OutageReport) =>
    report.reportedMs < endMs && (report.reportedMs >= startMs || reportEndMs(report, nowMs) > startMs);
  return facts.outages
    .filter((report) => creditOf.has(report) || touches(report))
    .map((report) => verdictOn(book, report, creditOf.get(report)));
}

export type ReportCredit = Omit<Verdict, "report" | "record"> & { amount: Decimal };

/**
 * What a report adds to its line's credits over all periods: negative if it earns credit, and positive if its time comes
 * off another report's. The report replaces any in `facts` with the same id. Time that others cover adds nothing.
 */
export function creditForReport(
  terms: Terms,
  facts: LineFacts,
  report: OutageReport,
  nowMs: number,
  books: Rulebooks = (name) => rulebookOf(terms, name),
): ReportCredit {
  const others = facts.outages.filter((other) => other.id !== report.id);
  return creditAdded(terms, books, { ...facts, outages: [...others, report] }, others, report, nowMs);
}

/**
 * A stored report's share of its line's credits. Each report gets what it adds to those reported before it, so the
 * shares of overlapping reports add up to what is billed. Deducted time lowers the share of the report that it overlaps.
 */
export function shareOfCredit(
  terms: Terms,
  facts: LineFacts,
  report: OutageReport,
  nowMs: number,
  books: Rulebooks = (name) => rulebookOf(terms, name),
): ReportCredit {
  const others = facts.outages.filter((other) => other.id !== report.id);
  const isDenied = (each: OutageReport) => denialOf(bookAt(terms, books, each.reportedMs), each) !== null;
  const isEarlier = (other: OutageReport) =>
    (other.reportedMs - report.reportedMs || (other.id < report.id ? -1 : 1)) < 0;
  const before = others.filter((other) => isDenied(other) || isEarlier(other));
  const share = creditAdded(terms, books, { ...facts, outages: [...others, report] }, before, report, nowMs);
  return isDenied(report) ? { ...share, amount: new Exact(0) } : share;
}

function bookAt(terms: Terms, books: Rulebooks, timeMs: number): Rulebook {
  return books(periodNameOn(dayAt(timeMs, terms.zone), terms.billDay));
}

/** The amount is what `report` adds to `before`. The verdict is the one that it gets among all the reports in `facts`. */
function creditAdded(
  terms: Terms,
  books: Rulebooks,
  facts: LineFacts,
  before: OutageReport[],
  report: OutageReport,
  nowMs: number,
) {
  const total = (book: Rulebook, outages: OutageReport[]) =>
    Exact.sum(0, ...creditsOf(book, { ...facts, outages }, nowMs).map(({ record }) => record?.amount ?? 0));
  const own = bookAt(terms, books, report.reportedMs);
  // The report may extend an interruption that began before it or goes on after it, and move that one's credit.
  const joined = groupInterruptions(own, facts, continuousInterruptions(own, facts, nowMs)).find(
    ({ reports, deductions }) => reports.includes(report) || deductions.includes(report),
  );
  const first = bookAt(terms, books, Math.min(joined?.fromMs ?? Infinity, report.beganMs ?? report.reportedMs)).period
    .name;
  const last = bookAt(terms, books, Math.max(...facts.outages.map((each) => reportEndMs(each, nowMs)))).period.name;
  let [amount, verdict] = [new Exact(0), verdictOn(own, report, undefined)];
  for (let name = first; name <= last; name = addPeriods(name, 1)) {
    const book = books(name);
    amount = amount.plus(total(book, [...before, report])).minus(total(book, before));
    for (const credit of verdict.outcome === "credited" ? [] : creditsOf(book, facts, nowMs)) {
      if (verdict.outcome !== "credited" && credit.interruption.reports.includes(report))
        verdict = verdictOn(book, report, credit);
    }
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
