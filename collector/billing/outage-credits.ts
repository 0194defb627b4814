// The credit shown beside an outage report. Each period is priced by the terms that bill it.
import type { Decimal } from "decimal.js";
import { Failure } from "../../common/failure.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { OutageReport } from "../rules/facts.ts";
import { creditForReport, type ReportCredit, shareOfCredit } from "../rules/verdicts.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { rulebooksOf } from "./frozen-terms.ts";

/**
 * The credit of a stored report, or what a previewed one would add. Null if no rate covers its line, which `bill`
 * reports.
 */
export function creditOfReport(
  site: Site,
  report: OutageReport,
  state: "stored" | "previewed",
  nowMs: number,
): ReportCredit | null {
  const facts = findLineFacts(site.ledger, report.line);
  if (!facts) return null;
  try {
    const isp = ispNamed(site, facts.line.isp);
    return (state === "stored" ? shareOfCredit : creditForReport)(
      isp.terms,
      facts,
      report,
      nowMs,
      rulebooksOf(site, isp),
    );
  } catch (error) {
    if (error instanceof Failure) return null;
    throw error;
  }
}

/**
 * What an open report has cost so far. Until its cause is known, the fault is taken to be the carrier's. Null for a
 * report that has both its restoration and its cause.
 */
export function creditSoFar(site: Site, report: OutageReport, nowMs: number): Decimal | null {
  if (report.restoredMs !== null && report.cause !== null) return null;
  return creditOfReport(site, { ...report, cause: report.cause ?? "company" }, "stored", nowMs)?.amount ?? null;
}
