import { Failure, type Problem, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { findLineFacts, findOutage, findOutageReport, ispOfLine } from "../ledger/inventory.ts";
import { deleteOutage, putOutage } from "../ledger/inventory-writes.ts";
import { MAX_AHEAD_MS } from "../readings/clock-jumps.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { OutageReport } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { type EntryStore, freshId, type Saved, save } from "./entry-store.ts";
import { noSuchLine } from "./lines.ts";

export const outageStore: EntryStore<OutageReport> = {
  noun: "outage",
  stored: (ledger, { id, line }) => findOutageReport(ledger, id, line),
  problems(site, report, _, { nowMs }) {
    const known = ispOfLine(site.ledger, report.line) !== undefined;
    return [...(known ? [] : [noSuchLine(report.line)]), ...timeProblems(report, site.zone, nowMs)];
  },
  owner: (ledger, { line }) => ({ isp: ispOfLine(ledger, line) ?? null, line }),
  put: putOutage,
  remove: deleteOutage,
  pack: ({ id, line, beganMs, reportedMs, restoredMs, notifiedMs, cause }) =>
    JSON.stringify({ id, line, beganMs, reportedMs, restoredMs, notifiedMs, cause }),
  unpack: (text) => JSON.parse(text),
};

function timeProblems(report: OutageReport, zone: string, nowMs: number): Problem[] {
  const { beganMs: began, reportedMs: reported, restoredMs: restored, notifiedMs: notified } = report;
  const times = { began, reported, restored, notified };
  type Name = keyof typeof times;
  const shown = (name: Name) => `${name} (${formatLocalTime(times[name] ?? 0, zone)})`;
  // A line can be back before the ISP reports it. That is accepted only with `began`, since it is otherwise a typo.
  const opening = began === null ? "reported" : "began";
  const sequence: [Name, Name][] = [
    ["began", "reported"],
    [opening, "restored"],
    [opening, "notified"],
  ];
  const problems = sequence
    .filter(([first, then]) => (times[then] ?? Number.POSITIVE_INFINITY) < (times[first] ?? 0))
    .map(([first, then]) => ({ cause: `${shown(then)} is before ${shown(first)}`, remedy: "Correct the times" }));
  for (const name of ["reported", "restored", "notified"] as const) {
    if ((times[name] ?? 0) <= nowMs + MAX_AHEAD_MS) continue;
    problems.push({ cause: `${shown(name)} is in the future`, remedy: "Correct it, or enter it once it has happened" });
  }
  if (notified !== null && restored === null) {
    const remedy = "Give restored too: notified is when the ISP was told of the restoration";
    problems.push({ cause: `${shown("notified")} is given for an outage that is still open`, remedy });
  }
  return problems;
}

/** An outage's reports: those of all its lines, or of one. */
export function outageNamed(site: Site, id: string, line?: string): OutageReport[] {
  const reports = findOutage(site.ledger, id).filter((report) => line === undefined || report.line === line);
  if (reports.length > 0) return reports;
  const cause = `there is no outage ${quote(id)}${line === undefined ? "" : ` on line ${quote(line)}`}`;
  throw new Failure({ cause, remedy: "Check the id with `linemeter outage list`" }, "missing");
}

/** Adds a report, or corrects the one with its id and line. */
export function saveOutage(site: Site, report: OutageReport, author: Author, reason?: string): Saved<OutageReport> {
  return save(site, outageStore, report, author, reason);
}

export type OutageAmendment = Partial<Omit<OutageReport, "id" | "line">>;

/**
 * Changes some of an outage's times, or its cause, on all of its lines or on one.
 *
 * A restoration time ends the outage. A line that came back earlier must not be credited for the rest of it, so that
 * line keeps its own restoration, notification and cause.
 */
export function amendOutage(
  site: Site,
  { id, line }: { id: string; line?: string },
  amendment: OutageAmendment,
  author: Author,
  reason?: string,
): Saved<OutageReport>[] {
  return site.ledger.write(() => {
    const reports = outageNamed(site, id, line);
    const isBackEarlier = backEarlier(reports, amendment.restoredMs ?? null);
    return reports.map((report) => {
      const { restoredMs, notifiedMs, cause } = report;
      const kept = isBackEarlier(report) && { restoredMs, notifiedMs, cause: cause ?? amendment.cause ?? null };
      return saveOutage(site, { ...report, ...amendment, ...kept }, author, reason);
    });
  });
}

/**
 * Tells which reports a new end of the outage does not apply to. While some lines are out, it applies only to those.
 * After that it is a correction: it applies to the lines that came back last, and to any that came back after it.
 */
function backEarlier(reports: OutageReport[], endMs: number | null): (report: OutageReport) => boolean {
  if (endMs === null) return () => false;
  if (reports.some(({ restoredMs }) => restoredMs === null)) return ({ restoredMs }) => restoredMs !== null;
  const lastMs = reports.reduce((latest, { restoredMs }) => Math.max(latest, restoredMs ?? 0), 0);
  return ({ restoredMs }) => (restoredMs ?? 0) < Math.min(lastMs, endMs);
}

/** Like `amendOutage`, but lines that are still out are restored now unless `known` says when. */
export function restoreOutage(
  site: Site,
  outage: { id: string; line?: string },
  known: OutageAmendment,
  author: Author,
): Saved<OutageReport>[] {
  return site.ledger.write(() => {
    const isOpen = outageNamed(site, outage.id, outage.line).some((report) => report.restoredMs === null);
    return amendOutage(site, outage, isOpen ? { restoredMs: author.nowMs, ...known } : known, author);
  });
}

/** Identifies the report to add or correct on a line. */
interface ReportTarget {
  line: string;
  /**
   * Without an id, the line's report with the same reported time is corrected, or if no time is given, its report that
   * is not yet restored. If there is none, the new report gets `newId`, or else a random id.
   */
  id?: string;
  newId?: string;
}

function draftReport(
  { ledger }: Site,
  { line, id, newId }: ReportTarget,
  known: OutageAmendment,
  nowMs: number,
): OutageReport {
  const existing = findLineFacts(ledger, line)?.outages.find((report) => {
    if (id !== undefined) return report.id === id;
    return known.reportedMs === undefined ? report.restoredMs === null : report.reportedMs === known.reportedMs;
  });
  const blank = { beganMs: null, reportedMs: nowMs, restoredMs: null, notifiedMs: null, cause: null };
  return { ...(existing ?? { id: id ?? newId ?? freshId("outage"), line, ...blank }), ...known };
}

/** Reports an outage on a line, as of now unless `known` says when. An existing report keeps what is not given. */
export function reportOnLine(
  site: Site,
  target: ReportTarget,
  known: OutageAmendment,
  author: Author,
  reason?: string,
): Saved<OutageReport> {
  return site.ledger.write(() => saveOutage(site, draftReport(site, target, known, author.nowMs), author, reason));
}

/** Reports one outage on several lines: on all of them, or on none. */
export function reportOutage(
  site: Site,
  { id, lines }: { id?: string; lines: string[] },
  known: OutageAmendment,
  author: Author,
  reason?: string,
): Saved<OutageReport>[] {
  const newId = freshId("outage");
  return site.ledger.write(() => lines.map((line) => reportOnLine(site, { line, id, newId }, known, author, reason)));
}

/** The report that `reportOnLine` would store. Throws if it would be refused. */
export function previewReport(site: Site, target: ReportTarget, known: OutageAmendment, nowMs: number): OutageReport {
  const report = draftReport(site, target, known, nowMs);
  const problems = outageStore.problems(site, report, undefined, { nowMs });
  if (problems.length > 0) throw new Failure(problems);
  return report;
}
