import { creditOfReport, creditSoFar } from "../../../billing/outage-credits.ts";
import { readOutageAmendment } from "../../../imports/kinds/outages.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { name } from "../../../imports/values/names.ts";
import type { Saved } from "../../../inventory/entry-store.ts";
import { checkIspReport } from "../../../inventory/isp-requests.ts";
import { amendOutage, type OutageAmendment, previewReport, reportOnLine } from "../../../inventory/outages.ts";
import { outagesPage } from "../../../ledger/pages.ts";
import type { OutageReport } from "../../../rules/facts.ts";
import { type Context, type Handlers, lineOf, paged } from "../call.ts";
import type { outageEndpoints } from "../contract/outages.ts";
import { changing, withdrawing } from "./entries.ts";
import { showReport } from "./shapes.ts";

type Known = Partial<Record<"began" | "reported" | "restored" | "notified" | "cause", string | null>>;

function amendmentOf(call: Context, { began, reported, restored, notified, cause }: Known): OutageAmendment {
  const given = { beganMs: began, restoredMs: restored, notifiedMs: notified, cause };
  const cleared = Object.fromEntries(Object.entries(given).filter(([, value]) => value === null));
  return { ...cleared, ...readFields(call.site, { began, reported, restored, notified, cause }, readOutageAmendment) };
}

function withCredit(
  { site, nowMs }: Context,
  isp: string,
  report: OutageReport,
  state: "stored" | "previewed" = "stored",
) {
  const credit = creditOfReport(site, report, state, nowMs);
  return { ...showReport(report), isp, credit, credit_so_far: creditSoFar(site, report, nowMs) };
}

/** Saves reports, refreshes the usage summary, and counts the reports that changed. */
export function savingReports(call: Context, save: () => Saved<OutageReport>[]) {
  const saved = changing(call, save, (all) => all.map(({ fact }) => fact.line));
  const unchanged = saved.filter(({ outcome }) => outcome === "unchanged").length;
  return { changed: saved.length - unchanged, unchanged };
}

export const outageHandlers: Handlers<typeof outageEndpoints> = {
  "GET /outages": (call) =>
    paged(outagesPage(call.site.ledger, { ...call.query, isp: call.isp }), ({ isp, ...report }) =>
      withCredit(call, isp, report),
    ),

  "POST /lines/:line/outages": (call) => {
    const { site, body, author, nowMs } = call;
    const { line } = lineOf(call);
    if (call.caller.isp !== null) checkIspReport(site, line, body, nowMs);
    const outage = { id: readField(site, "id", body.id, name), line: line.id };
    const report = () => reportOnLine(site, outage, amendmentOf(call, body), author, body.reason);
    const { outcome, fact } = changing(call, report, () => [line.id]);
    return { outcome, report: withCredit(call, line.isp, fact) };
  },

  "POST /lines/:line/outages/preview": (call) => {
    const { site, body, nowMs } = call;
    const { line } = lineOf(call);
    const outage = { id: readField(site, "id", body.id, name), line: line.id };
    return withCredit(call, line.isp, previewReport(site, outage, amendmentOf(call, body), nowMs), "previewed");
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
