import { Failure, quote } from "../../../../common/failure.ts";
import { readOutageAmendment } from "../../../imports/kinds/outages.ts";
import { name } from "../../../imports/values/names.ts";
import type { Saved } from "../../../inventory/entry-store.ts";
import { amendOutage, type OutageAmendment, outageRegister, saveOutage } from "../../../inventory/outages.ts";
import { findLineFacts } from "../../../ledger/inventory.ts";
import { outagesPage } from "../../../ledger/pages.ts";
import { dayAt } from "../../../rules/calendar.ts";
import type { Cause, LineFacts, OutageReport } from "../../../rules/facts.ts";
import { spanOn } from "../../../rules/service.ts";
import { creditForReport } from "../../../rules/verdicts.ts";
import { ispNamed } from "../../../site/site.ts";
import { type Context, type Handlers, lineOf, paged } from "../call.ts";
import { forbidden } from "../caller.ts";
import type { outageEndpoints } from "../contract/outages.ts";
import { changing, freshId, fromField, fromFields, withdrawing } from "./entries.ts";
import { showReport } from "./shapes.ts";

type Known = Partial<Record<"began" | "reported" | "restored" | "notified", string | null>> & { cause?: Cause | null };

function amendmentOf(call: Context, { began, reported, restored, notified, cause }: Known): OutageAmendment {
  const given = { beganMs: began, restoredMs: restored, notifiedMs: notified, cause };
  const cleared = Object.fromEntries(Object.entries(given).filter(([, value]) => value === null));
  return { ...cleared, ...fromFields(call, { began, reported, restored, notified, cause }, readOutageAmendment) };
}

/** With no id and no time of its own, a second report is of the outage that is still open. */
function reportOf(call: Context, { line, outages }: LineFacts, body: Known & { id?: string }): OutageReport {
  const id = body.id === undefined ? undefined : fromField(call, "id", body.id, name);
  const amendment = amendmentOf(call, body);
  const known = outages.find((report) => {
    if (id !== undefined) return report.id === id;
    return amendment.reportedMs === undefined ? report.restoredMs === null : report.reportedMs === amendment.reportedMs;
  });
  const fresh = { beganMs: null, reportedMs: call.nowMs, restoredMs: null, notifiedMs: null, cause: null };
  return { ...(known ?? { id: id ?? freshId("outage"), line: line.id, ...fresh }), ...amendment };
}

function creditOf({ site, nowMs }: Context, facts: LineFacts | undefined, report: OutageReport) {
  try {
    return facts ? creditForReport(ispNamed(site, facts.line.isp).terms, facts, report, nowMs) : null;
  } catch (error) {
    // A line that no rate covers must not hide the list.
    if (error instanceof Failure) return null;
    throw error;
  }
}

function judged(call: Context, facts: LineFacts, report: OutageReport) {
  return { ...showReport(report), isp: facts.line.isp, credit: creditOf(call, facts, report) };
}

function checkIspReport({ site, nowMs }: Context, { line }: LineFacts, body: object): void {
  const [field] = Object.keys(body);
  if (field)
    throw forbidden(
      `an ISP's report cannot give ${field}`,
      "Send {}: it is reported as of now, and staff find the cause",
    );
  if (spanOn(line, dayAt(nowMs, site.zone))) return;
  throw new Failure(
    { cause: `line ${quote(line.id)} is not in service today`, remedy: "Ask the carrier's staff" },
    "conflict",
  );
}

/** How many of some reports changed, with the board brought up to date. */
export function savingReports(call: Context, save: () => Saved<OutageReport>[]) {
  const saved = changing(call, save, (all) => all.map(({ fact }) => fact.line));
  const unchanged = saved.filter(({ outcome }) => outcome === "unchanged").length;
  return { changed: saved.length - unchanged, unchanged };
}

export const outageHandlers: Handlers<typeof outageEndpoints> = {
  "GET /outages": (call) => {
    const { ledger } = call.site;
    return paged(outagesPage(ledger, { ...call.query, isp: call.isp }), ({ isp, ...report }) => ({
      ...showReport(report),
      isp,
      credit: creditOf(call, findLineFacts(ledger, report.line), report),
    }));
  },

  "POST /lines/:line/outages": (call) => {
    const facts = lineOf(call);
    if (call.caller.isp !== null) checkIspReport(call, facts, call.body);
    const report = reportOf(call, facts, call.body);
    const save = () => saveOutage(call.site, report, call.author, call.body.reason);
    return { outcome: changing(call, save, () => [report.line]).outcome, report: judged(call, facts, report) };
  },

  "POST /lines/:line/outages/preview": (call) => {
    const facts = lineOf(call);
    const report = reportOf(call, facts, call.body);
    const problems = outageRegister.problems(call.site, report, undefined, call.nowMs);
    if (problems.length > 0) throw new Failure(problems);
    return judged(call, facts, report);
  },

  "PATCH /outages/:outage": (call) => {
    const { site, params, body, author } = call;
    const amendment = amendmentOf(call, body);
    return savingReports(call, () =>
      amendOutage(site, { id: params.outage, line: body.line }, amendment, author, body.reason),
    );
  },

  "POST /outages/:outage/withdraw": (call) =>
    withdrawing(call, { kind: "outage", id: call.params.outage, ...call.body }),
};
