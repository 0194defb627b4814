// Notifies an ISP that service is restored and of any credit, and records the time of notification in the outage
// report.
import { Failure } from "../../common/failure.ts";
import { formatMoney } from "../../common/units.ts";
import { saveOutage } from "../inventory/outages.ts";
import type { AuditEntry } from "../ledger/audit.ts";
import { firstAttemptMs } from "../ledger/digests.ts";
import { findLineFacts, findOutageReport } from "../ledger/inventory.ts";
import { addNotice, markFollowedUp, noticesToFollowUp, type StoredNotice } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import { type Credit, creditsOf } from "../rules/credits.ts";
import type { OutageReport } from "../rules/facts.ts";
import type { Notice } from "../rules/notice.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import { type Isp, periodAt, periodOf, rulebookFor } from "../site/isps.ts";
import { isHeldBack, type NoticeSite, recipientsOf } from "./audience.ts";
import { makeNotice } from "./notice.ts";

const BATCH_REPORTS = 100;

type Restored = OutageReport & { restoredMs: number };

function restoredReport({ ledger }: NoticeSite, id: string | null, line: string | null): Restored | undefined {
  const report = findOutageReport(ledger, id ?? "", line ?? "");
  return report?.restoredMs == null ? undefined : { ...report, restoredMs: report.restoredMs };
}

function restorationNotice(site: NoticeSite, isp: Isp, report: Restored, nowMs: number): Notice {
  const { id, line, reportedMs, restoredMs } = report;
  const [reported, restored] = [reportedMs, restoredMs].map((timeMs) => formatLocalTime(timeMs, site.zone));
  const content = {
    line,
    period: periodAt(site, isp, restoredMs).name,
    reference: id,
    text: `Service was restored at ${restored}, ending outage ${id}, which was reported at ${reported}.`,
    details: { restored: new Date(restoredMs).toISOString() },
    lapsesMs: restoredMs + site.settings.notices.restored_within,
    // Urgent because the credit may keep growing until the ISP is notified.
    urgent: true,
  };
  return makeNotice(isp.id, "outage-restored", [line, id, restoredMs], content, nowMs);
}

function creditsIn(site: NoticeSite, isp: Isp, period: Period, line: string, nowMs: number): Credit[] {
  const facts = findLineFacts(site.ledger, line);
  try {
    return facts ? creditsOf(rulebookFor(isp, period), facts, nowMs) : [];
  } catch (error) {
    // `bill` reports a line that no rate covers. Ignore the error here, so that it does not block other notices.
    if (error instanceof Failure) return [];
    throw error;
  }
}

/** One notice for each period that credits the report's interruption. A corrected amount raises a new notice. */
function creditNotices(site: NoticeSite, isp: Isp, report: Restored, nowMs: number): Notice[] {
  const present = periodAt(site, isp, nowMs);
  return [periodOf(site, isp, addPeriods(present.name, -1)), present]
    .flatMap((period) => creditsIn(site, isp, period, report.line, nowMs))
    .flatMap(({ interruption, record }) => {
      const reported = interruption.reports.some(({ id }) => id === report.id);
      if (!record || record.amount.isZero() || interruption.open || !reported) return [];
      const { line, period, reference, note } = record;
      const text = `Outage ${reference} earns a credit of ${formatMoney(record.amount.abs())} in ${period}: ${note}`;
      const details = { amount: record.amount.toFixed(2), clause: record.clause ?? undefined };
      const content = { line, period, reference, text, details };
      return [makeNotice(isp.id, "credit-granted", [record.id, details.amount], content, nowMs)];
    });
}

/**
 * The notices for a new or changed outage report. They are based on the report's current state, not the audit entry's.
 */
export function outageNotices(site: NoticeSite, isp: Isp, entry: AuditEntry, nowMs: number): Notice[] {
  const report = restoredReport(site, entry.subject, entry.line);
  if (!report) return [];
  const restoration = restorationNotice(site, isp, report, nowMs);
  const recent = restoration.lapsesMs > nowMs;
  const period = periodAt(site, isp, nowMs);
  const isHistory = entry.action === "outage.added" && !recent && report.restoredMs < period.startMs;
  if (isHistory) return [];
  const shouldNotify = recent && report.notifiedMs === null;
  // If the credit runs until notification, its amount is not yet known. `recordNotified` raises the notice later.
  const amountPending =
    shouldNotify &&
    rulebookFor(isp, period).tariff.credits?.until_notified &&
    recipientsOf(site, isp.id).length > 0 &&
    !isHeldBack(site, isp.id);
  return [...(shouldNotify ? [restoration] : []), ...(amountPending ? [] : creditNotices(site, isp, report, nowMs))];
}

/**
 * Enters the time of notification in the report, then raises its credit notices. The broadband tariffs end a credit
 * when "an attempt has been made to notify" (Randolph 2.6.E(2)), so the time is that of the first attempt. An ISP
 * therefore earns no extra credit while its own server is down.
 */
function recordNotified(site: NoticeSite, notice: StoredNotice, nowMs: number): void {
  const report = restoredReport(site, notice.reference, notice.line);
  const isp = site.isps.get(notice.isp ?? "");
  if (!report || !isp || report.notifiedMs !== null) return;
  if (new Date(report.restoredMs).toISOString() !== notice.details.restored) return;
  const attemptMs = firstAttemptMs(site.ledger, notice.digest ?? 0) ?? notice.lapsesMs;
  if (attemptMs < notice.lapsesMs) {
    const notifiedMs = Math.max(attemptMs, report.restoredMs);
    try {
      saveOutage(site, { ...report, notifiedMs }, { actor: "notices", nowMs }, `notice ${notice.id} was delivered`);
    } catch (error) {
      // The time may be rejected if the clock was set back. In that case leave the report as staff entered it.
      if (!(error instanceof Failure && error.kind === "invalid")) throw error;
    }
  }
  for (const credit of creditNotices(site, isp, report, nowMs)) addNotice(site.ledger, credit);
}

/** Updates the outage reports for one batch of delivered restoration notices. Returns false if there were none. */
export function followUpRestorations(site: NoticeSite, nowMs: number): boolean {
  const { ledger } = site;
  const delivered = noticesToFollowUp(ledger, BATCH_REPORTS);
  if (delivered.length === 0) return false;
  ledger.write(() => {
    for (const notice of delivered) {
      recordNotified(site, notice, nowMs);
      markFollowedUp(ledger, notice.number);
    }
  });
  return true;
}
