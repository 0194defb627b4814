// Turns outage reports into the interruptions that a tariff credits.
import { DAY_MS, formatDuration } from "../../common/units.ts";
import { addDays, dayAt, startOfDay } from "./calendar.ts";
import type { Cause, LineFacts, OutageReport } from "./facts.ts";
import type { Rulebook } from "./rulebook.ts";

interface TimeRange {
  fromMs: number;
  /** Exclusive. */
  untilMs: number;
}

export interface Interruption {
  /** The earliest report. Its id identifies the interruption, even after later reports extend it. */
  first: OutageReport;
  /** From 1. Above 1 only where deducted time splits an outage into separate interruptions. */
  part: number;
  reports: OutageReport[];
  /** Reports whose time the tariff takes off this interruption. */
  deductions: OutageReport[];
  /** The creditable time ranges: at least one, in order, and not overlapping. */
  ranges: TimeRange[];
  fromMs: number;
  untilMs: number;
  /** Service is not yet restored, so `untilMs` is the current time. */
  open: boolean;
  /** The tariff counts several separate interruptions as this single one. */
  grouped: boolean;
}

interface CreditDenial {
  clause: string | null;
  reason: string;
}

/** The clause under which a cause earns credit, if it does. */
export function grantOf({ tariff: { credits }, interpretation }: Rulebook, cause: Cause): string | undefined {
  const conceded = cause === "force-majeure" && interpretation.credit_force_majeure;
  return credits?.granted[cause] ?? (conceded ? credits?.clause : undefined);
}

function isDeducted(book: Rulebook, cause: Cause | null): boolean {
  return cause !== null && !grantOf(book, cause) && (book.tariff.credits?.deducted?.includes(cause) ?? false);
}

/** Why a report earns no credit regardless of its length, or null if it is creditable. */
export function denialOf(book: Rulebook, report: OutageReport): CreditDenial | null {
  const { credits } = book.tariff;
  const { cause, beganMs, reportedMs } = report;
  if (!credits) return { clause: null, reason: "The tariff gives no credit for outages." };
  if (cause === null) return { clause: null, reason: "It earns nothing until its cause is known." };
  if (!grantOf(book, cause)) {
    const effect = isDeducted(book, cause) ? ", and its time comes off any outage that it overlaps" : "";
    return {
      clause: credits.denied[cause] ?? credits.clause,
      reason: `The cause, ${cause}, earns no credit${effect}.`,
    };
  }
  const deadline = credits.report_within;
  if (!deadline || beganMs === null || reportedMs - beganMs <= deadline.time) return null;
  return {
    clause: deadline.clause,
    reason: `It was reported more than ${formatDuration(deadline.time)} after it began.`,
  };
}

function reportedRange({ tariff, interpretation }: Rulebook, report: OutageReport, nowMs: number): TimeRange {
  const { beganMs, reportedMs, restoredMs, notifiedMs } = report;
  const fromMs = interpretation.credit_from === "began" ? Math.min(beganMs ?? reportedMs, reportedMs) : reportedMs;
  if (restoredMs === null) return { fromMs, untilMs: nowMs };
  return { fromMs, untilMs: tariff.credits?.until_notified ? Math.max(restoredMs, notifiedMs ?? 0) : restoredMs };
}

/** The time ranges that earn no credit, because the line was not in service or was restricted. */
function excludedTimes({ line, restrictions = [] }: LineFacts, zone: string): TimeRange[] {
  const excluded = restrictions.map(({ fromMs, untilMs }) => ({ fromMs, untilMs: untilMs ?? Infinity }));
  let fromMs = -Infinity;
  for (const { start, end } of line.spans) {
    excluded.push({ fromMs, untilMs: startOfDay(start, zone) });
    fromMs = end === null ? Infinity : startOfDay(addDays(end, 1), zone);
  }
  return [...excluded, { fromMs, untilMs: Infinity }].filter(isNonEmpty);
}

/** The times during which, for example, the carrier had no access. They count from when they began, reported or not. */
function deductedTimes(book: Rulebook, { outages }: LineFacts): (TimeRange & { report: OutageReport })[] {
  return outages
    .filter(({ cause }) => isDeducted(book, cause))
    .map((report) => ({ report, fromMs: report.beganMs ?? report.reportedMs, untilMs: report.restoredMs ?? Infinity }))
    .filter(isNonEmpty);
}

function isNonEmpty({ fromMs, untilMs }: TimeRange): boolean {
  return fromMs < untilMs;
}

function without(ranges: TimeRange[], excluded: TimeRange[]): TimeRange[] {
  return excluded.reduce(
    (left, gap) =>
      left
        .flatMap(({ fromMs, untilMs }) => [
          { fromMs, untilMs: Math.min(untilMs, gap.fromMs) },
          { fromMs: Math.max(fromMs, gap.untilMs), untilMs },
        ])
        .filter(isNonEmpty),
    ranges,
  );
}

/** An interruption's creditable duration up to `timeMs`. */
export function durationBy({ ranges }: Pick<Interruption, "ranges">, timeMs = Infinity): number {
  return ranges.reduce((sum, { fromMs, untilMs }) => sum + Math.max(0, Math.min(untilMs, timeMs) - fromMs), 0);
}

/** Merges the line's creditable reports where they overlap or touch. Earliest first. */
export function continuousInterruptions(book: Rulebook, facts: LineFacts, nowMs: number): Interruption[] {
  const timed = facts.outages
    .filter((report) => denialOf(book, report) === null)
    .map((report) => ({ report, ...reportedRange(book, report, nowMs) }))
    .filter(isNonEmpty)
    .sort((a, b) => a.fromMs - b.fromMs || (a.report.id < b.report.id ? -1 : 1));
  const joined: (TimeRange & { first: OutageReport; reports: OutageReport[] })[] = [];
  for (const { report, fromMs, untilMs } of timed) {
    const last = joined.at(-1);
    if (last && fromMs <= last.untilMs) {
      last.untilMs = Math.max(last.untilMs, untilMs);
      last.reports.push(report);
    } else joined.push({ first: report, reports: [report], fromMs, untilMs });
  }
  const excluded = excludedTimes(facts, book.terms.zone);
  const deducted = deductedTimes(book, facts);
  return joined.flatMap(({ first, reports, ...whole }) => {
    const overlapping = deducted.filter(({ fromMs, untilMs }) => fromMs < whole.untilMs && untilMs > whole.fromMs);
    const deductions = overlapping.map(({ report }) => report);
    const left = without([whole], overlapping);
    const parts = book.interpretation.credit_remainder === "one" ? [left] : left.map((range) => [range]);
    return parts.flatMap((part, at) => {
      const ranges = without(part, excluded);
      const [fromMs, untilMs] = [ranges[0]?.fromMs, ranges.at(-1)?.untilMs];
      if (fromMs === undefined || untilMs === undefined) return [];
      const open = untilMs >= nowMs && reports.some((report) => report.restoredMs === null);
      return [{ first, part: at + 1, reports, deductions, ranges, fromMs, untilMs, open, grouped: false }];
    });
  });
}

/** Applies the tariff's `grouped` rule: interruptions of a minimum length that start within one window count as one. */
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
      const { reports, deductions, untilMs, open } = next;
      const ranges =
        interpretation.credit_grouping === "added"
          ? [...group.ranges, ...next.ranges]
          : without(
              [{ fromMs: group.fromMs, untilMs }],
              [...excludedTimes(facts, terms.zone), ...deductedTimes(book, facts)],
            );
      Object.assign(group, {
        reports: [...group.reports, ...reports],
        deductions: [...group.deductions, ...deductions],
        ranges,
        untilMs,
        open,
        grouped: true,
      });
    } else {
      group = { ...next };
      all.push(group);
    }
  }
  return all;
}
