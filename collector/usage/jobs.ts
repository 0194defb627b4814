import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { auditSince, latestAuditId } from "../ledger/audit.ts";
import { acceptedImport } from "../ledger/imports.ts";
import { latestRecordSerial } from "../ledger/radius-records.ts";
import { bulkChangeCount, latestJournalId } from "../ledger/readings.ts";
import { dayAt } from "../rules/calendar.ts";
import { job, type OnChange } from "../site/job.ts";
import type { Site } from "../site/site.ts";
import { refreshChanged, refreshLines, refreshSummary } from "./summary.ts";
import { changesPauseMs, refreshPauseMs } from "./summary-figures.ts";
import { deviceSchedule } from "./summary-schedule.ts";
import { refreshFindings } from "./verify/current.ts";

const MAX_SINGLE_CHANGES = 100;
const RETRY_MS = 5000;

export function usageJobs(site: Site, log: Log, onChange: OnChange): Component[] {
  const { ledger } = site;
  let last = { endedMs: 0, lines: 0, journalId: 0, bulkChanges: 0, day: "" };
  const devicesDue = deviceSchedule(ledger);
  let auditId = 0;

  /** Returns the time until the next pass. */
  async function refreshDue(stopping: AbortSignal): Promise<number> {
    // Standings from half of an import could raise false notices.
    if (acceptedImport(ledger)) return RETRY_MS;
    const changes = auditSince(ledger, auditId, MAX_SINGLE_CHANGES);
    const [journalId, latestId] = [latestJournalId(ledger) + latestRecordSerial(ledger), latestAuditId(ledger)];
    const bulkChanges = bulkChangeCount(ledger);
    // Without new readings, only projections and states can change, so refresh less often.
    const pauseMs = Math.max(refreshPauseMs(last.lines), journalId === last.journalId ? MINUTE_MS : 0);
    const leftMs = pauseMs - Math.abs(Date.now() - last.endedMs);
    // Periods, lines and orders begin and end at midnight.
    const day = dayAt(Date.now(), site.zone);
    const muchChanged = changes.length === MAX_SINGLE_CHANGES || bulkChanges !== last.bulkChanges || day !== last.day;
    if (muchChanged || leftMs <= 0) {
      const lines = await refreshSummary(site, Date.now, stopping);
      last = { endedMs: Date.now(), lines, journalId, bulkChanges, day };
      auditId = latestId;
      return 0;
    }
    const lines = new Set(changes.flatMap((change) => change.line ?? []));
    if (lines.size > 0) refreshLines(site, lines, Date.now());
    auditId = changes.at(-1)?.id ?? auditId;
    const { due, nextMs } = devicesDue(changesPauseMs(last.lines), performance.now());
    await refreshChanged(site, due, Date.now, stopping);
    return Math.min(leftMs, nextMs);
  }

  // No device has been read when the service starts, so findings wait for the first few polls.
  const firstPassAt = performance.now() + 2 * Math.min(site.settings.poll.every, 10 * MINUTE_MS);
  const verify = (stopping: AbortSignal) =>
    performance.now() < firstPassAt ? firstPassAt - performance.now() : refreshFindings(site, Date.now, stopping);

  return [onChange(job("standings", log, RETRY_MS, refreshDue)), onChange(job("verify", log, RETRY_MS, verify))];
}
