import { Failure, type Problem, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { findOutage, findOutageReport, ispOfLine } from "../ledger/inventory.ts";
import { deleteOutage, putOutage } from "../ledger/inventory-writes.ts";
import { MOST_AHEAD_MS } from "../readings/ingest.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { OutageReport } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { type Register, type Saved, save } from "./entry-store.ts";
import { noSuchLine } from "./lines.ts";

export const outageRegister: Register<OutageReport> = {
  noun: "outage",
  stored: (ledger, { id, line }) => findOutageReport(ledger, id, line),
  problems(site, report, _, nowMs) {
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
  // A line may be back before the ISP reports it, but only `began` can show that this is no slip.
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
    if ((times[name] ?? 0) <= nowMs + MOST_AHEAD_MS) continue;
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
  return save(site, outageRegister, report, author, reason);
}

export type OutageAmendment = Partial<Omit<OutageReport, "id" | "line">>;

/** Changes some of an outage's times, or its cause, on all of its lines or on one. */
export function amendOutage(
  site: Site,
  { id, line }: { id: string; line?: string },
  amendment: OutageAmendment,
  author: Author,
  reason?: string,
): Saved<OutageReport>[] {
  return site.ledger.write(() =>
    outageNamed(site, id, line).map((report) => saveOutage(site, { ...report, ...amendment }, author, reason)),
  );
}

/** Reports an outage on some lines, as of now unless `known` says when. A report already there keeps what is not given. */
export function reportOutage(
  site: Site,
  { id, lines }: { id: string; lines: string[] },
  known: OutageAmendment,
  author: Author,
  reason?: string,
): Saved<OutageReport>[] {
  const fresh = { beganMs: null, reportedMs: author.nowMs, restoredMs: null, notifiedMs: null, cause: null };
  return site.ledger.write(() =>
    lines.map((line) => {
      const report = findOutageReport(site.ledger, id, line) ?? { id, line, ...fresh };
      return saveOutage(site, { ...report, ...known }, author, reason);
    }),
  );
}

/** Ends an outage on the lines that are still out, now unless `known` says when. With none out, it corrects them all. */
export function restoreOutage(
  site: Site,
  { id, line }: { id: string; line?: string },
  known: OutageAmendment,
  author: Author,
): Saved<OutageReport>[] {
  return site.ledger.write(() => {
    const reports = outageNamed(site, id, line);
    const open = reports.filter((report) => report.restoredMs === null);
    return (open.length > 0 ? open : reports).map((report) =>
      saveOutage(site, { ...report, restoredMs: report.restoredMs ?? author.nowMs, ...known }, author),
    );
  });
}
