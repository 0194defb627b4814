// From outage reports to the interruptions that a tariff credits.
import { DAY_MS, formatDuration } from "../../common/units.ts";
import { addDays, dayAt, startOfDay } from "./calendar.ts";
import type { LineFacts, OutageReport } from "./facts.ts";
import type { Rulebook } from "./rulebook.ts";
import type { CreditRules } from "./tariff.ts";

export interface Stretch {
  fromMs: number;
  /** Excluded. */
  untilMs: number;
}

export interface Interruption {
  /** The earliest, which names the interruption however long it grows. */
  first: OutageReport;
  reports: OutageReport[];
  /** The time that counts: in order, apart, and never empty. */
  stretches: Stretch[];
  fromMs: number;
  untilMs: number;
  /** Not yet restored, so `untilMs` is the present. */
  open: boolean;
  /** Several separate interruptions count as this one. */
  grouped: boolean;
}

export interface Denial {
  clause: string | null;
  reason: string;
}

/** Why a report earns nothing whatever its length, or null when it is creditable. */
export function denialOf(credits: CreditRules | undefined, report: OutageReport): Denial | null {
  const { cause, beganMs, reportedMs } = report;
  if (!credits) return { clause: null, reason: "The tariff gives no credit for outages." };
  if (cause === null) return { clause: null, reason: "It earns nothing until its cause is known." };
  if (!credits.granted[cause]) {
    return { clause: credits.denied[cause] ?? credits.clause, reason: `The cause, ${cause}, earns no credit.` };
  }
  const deadline = credits.report_within;
  if (!deadline || beganMs === null || reportedMs - beganMs <= deadline.time) return null;
  return {
    clause: deadline.clause,
    reason: `It was reported more than ${formatDuration(deadline.time)} after it began.`,
  };
}

function stretchOf({ tariff, interpretation }: Rulebook, report: OutageReport, nowMs: number): Stretch {
  const { beganMs, reportedMs, restoredMs, notifiedMs } = report;
  const fromMs = interpretation.credit_from === "began" ? Math.min(beganMs ?? reportedMs, reportedMs) : reportedMs;
  if (restoredMs === null) return { fromMs, untilMs: nowMs };
  return { fromMs, untilMs: tariff.credits?.until_notified ? Math.max(restoredMs, notifiedMs ?? 0) : restoredMs };
}

/** The times at which there was no service to interrupt: outside the line's days, or while it was restricted. */
function excludedTimes({ line, restrictions = [] }: LineFacts, zone: string): Stretch[] {
  const excluded = restrictions.map(({ fromMs, untilMs }) => ({ fromMs, untilMs: untilMs ?? Infinity }));
  let fromMs = -Infinity;
  for (const { start, end } of line.spans) {
    excluded.push({ fromMs, untilMs: startOfDay(start, zone) });
    fromMs = end === null ? Infinity : startOfDay(addDays(end, 1), zone);
  }
  return [...excluded, { fromMs, untilMs: Infinity }].filter(lasts);
}

function lasts({ fromMs, untilMs }: Stretch): boolean {
  return fromMs < untilMs;
}

function without(stretches: Stretch[], excluded: Stretch[]): Stretch[] {
  return excluded.reduce(
    (left, gap) =>
      left
        .flatMap(({ fromMs, untilMs }) => [
          { fromMs, untilMs: Math.min(untilMs, gap.fromMs) },
          { fromMs: Math.max(fromMs, gap.untilMs), untilMs },
        ])
        .filter(lasts),
    stretches,
  );
}

/** How long an interruption had lasted by an instant. */
export function durationBy({ stretches }: Pick<Interruption, "stretches">, timeMs = Infinity): number {
  return stretches.reduce((sum, { fromMs, untilMs }) => sum + Math.max(0, Math.min(untilMs, timeMs) - fromMs), 0);
}

/** The line's creditable reports, with those that overlap or touch joined. Earliest first. */
export function continuousInterruptions(book: Rulebook, facts: LineFacts, nowMs: number): Interruption[] {
  const timed = facts.outages
    .filter((report) => denialOf(book.tariff.credits, report) === null)
    .map((report) => ({ report, ...stretchOf(book, report, nowMs) }))
    .filter(lasts)
    .sort((a, b) => a.fromMs - b.fromMs || (a.report.id < b.report.id ? -1 : 1));
  const joined: (Stretch & { first: OutageReport; reports: OutageReport[] })[] = [];
  for (const { report, fromMs, untilMs } of timed) {
    const last = joined.at(-1);
    if (last && fromMs <= last.untilMs) {
      last.untilMs = Math.max(last.untilMs, untilMs);
      last.reports.push(report);
    } else joined.push({ first: report, reports: [report], fromMs, untilMs });
  }
  const excluded = excludedTimes(facts, book.terms.zone);
  return joined.flatMap(({ first, reports, ...whole }) => {
    const stretches = without([whole], excluded);
    const [fromMs, untilMs] = [stretches[0]?.fromMs, stretches.at(-1)?.untilMs];
    if (fromMs === undefined || untilMs === undefined) return [];
    const open = untilMs >= nowMs && reports.some((report) => report.restoredMs === null);
    return [{ first, reports, stretches, fromMs, untilMs, open, grouped: false }];
  });
}

/** Where the tariff says so, interruptions of some length that start within one window count as one. */
export function groupInterruptions(book: Rulebook, facts: LineFacts, separate: Interruption[]): Interruption[] {
  const rule = book.tariff.credits?.grouped;
  if (!rule) return separate;
  const { interpretation, terms } = book;
  const windowEnd = (fromMs: number) =>
    interpretation.credit_window === "first-start"
      ? fromMs + rule.within
      : startOfDay(addDays(dayAt(fromMs + Math.max(0, rule.within - DAY_MS), terms.zone), 1), terms.zone);
  const all: Interruption[] = [];
  let group: Interruption | undefined;
  for (const next of separate) {
    if (durationBy(next) < rule.from) all.push(next);
    else if (group && next.fromMs < windowEnd(group.fromMs)) {
      const { reports, untilMs, open } = next;
      const stretches =
        interpretation.credit_grouping === "added"
          ? [...group.stretches, ...next.stretches]
          : without([{ fromMs: group.fromMs, untilMs }], excludedTimes(facts, terms.zone));
      Object.assign(group, { reports: [...group.reports, ...reports], stretches, untilMs, open, grouped: true });
    } else {
      group = { ...next };
      all.push(group);
    }
  }
  return all;
}
