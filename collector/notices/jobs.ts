// The background jobs that raise notices, batch them into digests and send them.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { closing } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { makeDeliveriesDue, nextRetryMs } from "../ledger/deliveries.ts";
import { summaryChangedMs } from "../ledger/standings.ts";
import { job, type OnChange } from "../site/job.ts";
import type { NoticeSite } from "./audience.ts";
import { raiseCrossings } from "./crossings.ts";
import { makeDigests } from "./digests.ts";
import { raiseHealthAlerts, raiseIncidents } from "./noc-alerts.ts";
import { createOutbox } from "./outbox.ts";
import { followUpRestorations } from "./restorations.ts";
import { followTrail } from "./trail.ts";

const CHECK_EVERY_MS = 30_000;
const RETRY_MS = 2000;

/** `concernsAt` returns the health concerns to alert the NOC to. */
export function noticeJobs(
  site: NoticeSite,
  log: Log,
  onChange: OnChange,
  concernsAt: (nowMs: number) => Alarm[],
): Component[] {
  const { ledger } = site;
  const startedMs = Date.now();
  const outbox = createOutbox(site, log);
  const everyMs = Math.min(site.settings.notices.every / 2, CHECK_EVERY_MS);
  const incidentsTold = new Map<number, string>();
  let checkedSummaryMs = 0;
  let retriedAtStart = false;

  /** Raises notices and then makes digests in the same job, so that lines that cross together share one digest. */
  async function raiseAndBatch(stopping: AbortSignal): Promise<number> {
    let nextMs: number;
    try {
      while (!stopping.aborted && followUpRestorations(site, Date.now())) await nextTurn();
      while (!stopping.aborted && followTrail(site, Date.now())) await nextTurn();
      const summaryMs = summaryChangedMs(ledger) ?? 0;
      // The mark goes back only with the clock, and the rows' times then say nothing.
      const sinceMs = summaryMs < checkedSummaryMs ? 0 : checkedSummaryMs;
      if (summaryMs !== checkedSummaryMs) await raiseCrossings(site, Date.now, stopping, sinceMs);
      checkedSummaryMs = summaryMs;
    } finally {
      nextMs = await makeDigests(site, Date.now, stopping);
    }
    return Math.min(nextMs, CHECK_EVERY_MS);
  }

  function alertNoc(): void {
    const nowMs = Date.now();
    raiseHealthAlerts(site, concernsAt(nowMs), startedMs, nowMs);
    raiseIncidents(site, nowMs, incidentsTold);
  }

  /** Starts the due deliveries, and returns the time until the next retry. */
  function sendDue(): number {
    // Retry everything at start-up, because a restart often follows a fix such as a corrected address.
    if (!retriedAtStart) ledger.write(() => makeDeliveriesDue(ledger));
    retriedAtStart = true;
    const nowMs = Date.now();
    void outbox.sendDue();
    return Math.min(nextRetryMs(ledger, nowMs) - nowMs, CHECK_EVERY_MS);
  }

  return [
    closing(outbox.stop),
    onChange(job("outbox", log, RETRY_MS, sendDue)),
    onChange(job("notices", log, everyMs, raiseAndBatch)),
    job("NOC notices", log, everyMs, alertNoc),
  ];
}
