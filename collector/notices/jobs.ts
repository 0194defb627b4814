import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../config/common.ts";
import { closing } from "../../config/components.ts";
import type { Log } from "../../config/log.ts";
import { healthOf } from "../health/health.ts";
import { job } from "../job.ts";
import { hastenDeliveries } from "../ledger/deliveries.ts";
import { boardAsOfMs } from "../ledger/standings.ts";
import type { NoticeSite } from "./audience.ts";
import { raiseCrossings } from "./crossings.ts";
import { makeDigests } from "./digests.ts";
import { createOutbox } from "./outbox.ts";
import { followUpRestorations } from "./restorations.ts";
import { followTrail } from "./trail.ts";
import { raiseIncidents, raiseTroubles } from "./troubles.ts";

const GATHER_EVERY_MS = 500;
const SEND_EVERY_MS = 250;
const WATCH_EVERY_MS = 15_000;

export function noticeJobs(site: NoticeSite, log: Log): Component[] {
  const { ledger } = site;
  const startedMs = Date.now();
  const outbox = createOutbox(site, log);
  let boardSeenMs: number | undefined;
  let hastened = false;

  /** Digests follow the raising in one job, so that lines that cross together are told together. */
  async function gather(stopping: AbortSignal): Promise<void> {
    try {
      while (!stopping.aborted && followUpRestorations(site, Date.now())) await nextTurn();
      while (!stopping.aborted && followTrail(site, Date.now())) await nextTurn();
      const boardMs = boardAsOfMs(ledger);
      if (boardMs !== boardSeenMs) await raiseCrossings(site, Date.now, stopping);
      boardSeenMs = boardMs;
    } finally {
      await makeDigests(site, Date.now, stopping);
    }
  }

  function watch(): void {
    const nowMs = Date.now();
    raiseTroubles(site, healthOf(site, nowMs).concerns, startedMs, nowMs);
    raiseIncidents(site, nowMs);
  }

  function sendDue(): void {
    // A restart often follows a cure, such as a corrected address.
    if (!hastened) ledger.write(() => hastenDeliveries(ledger));
    hastened = true;
    void outbox.sendDue();
  }

  return [
    closing(outbox.stop),
    job("outbox", log, SEND_EVERY_MS, sendDue),
    job("notices", log, GATHER_EVERY_MS, gather),
    job("NOC notices", log, Math.min(site.settings.notices.every, WATCH_EVERY_MS), watch),
  ];
}
