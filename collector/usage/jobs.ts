import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { auditSince, latestAuditId } from "../ledger/audit.ts";
import { latestImportId, latestJournalId } from "../ledger/readings.ts";
import { job, type OnChange } from "../site/job.ts";
import type { Site } from "../site/site.ts";
import { refreshBoard, refreshLines } from "./summary.ts";
import { boardPauseMs } from "./summary-figures.ts";

const MOST_SINGLE_CHANGES = 100;
const RETRY_MS = 5000;

export function usageJobs(site: Site, log: Log, onChange: OnChange): Component[] {
  const { ledger } = site;
  let last = { endedMs: 0, lines: 0, journalId: 0 };
  let auditId = 0;

  /** Gives the time until the next pass. */
  async function keepBoard(stopping: AbortSignal): Promise<number> {
    const changes = auditSince(ledger, auditId, MOST_SINGLE_CHANGES);
    const [journalId, latestId] = [latestJournalId(ledger), latestAuditId(ledger)];
    // With no new readings, only the passing of time changes a standing.
    const pauseMs = Math.max(boardPauseMs(last.lines), journalId === last.journalId ? MINUTE_MS : 0);
    const leftMs = pauseMs - Math.abs(Date.now() - last.endedMs);
    const muchChanged = changes.length === MOST_SINGLE_CHANGES || latestImportId(ledger) > last.journalId;
    if (muchChanged || leftMs <= 0) {
      const lines = await refreshBoard(site, Date.now, stopping);
      last = { endedMs: Date.now(), lines, journalId };
      auditId = latestId;
      return 0;
    }
    const lines = new Set(changes.flatMap((change) => change.line ?? []));
    if (lines.size > 0) refreshLines(site, lines, Date.now());
    auditId = changes.at(-1)?.id ?? auditId;
    return leftMs;
  }

  return [onChange(job("standings", log, RETRY_MS, keepBoard))];
}
