import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { closing } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { makeDeliveriesDue, nextRetryMs } from "../ledger/deliveries.ts";
import { boardAsOfMs } from "../ledger/standings.ts";
import { job, type OnChange } from "../site/job.ts";
import type { NoticeSite } from "./audience.ts";
import { raiseCrossings } from "./crossings.ts";
import { makeDigests } from "./digests.ts";
import { raiseIncidents, raiseTroubles } from "./noc-alerts.ts";
import { createOutbox } from "./outbox.ts";
import { followUpRestorations } from "./restorations.ts";
import { followTrail } from "./trail.ts";

const LOOK_EVERY_MS = 30_000;
const RETRY_MS = 2000;

/** `concernsAt` gives the health concerns that the NOC is told of. */
export function noticeJobs(
  site: NoticeSite,
  log: Log,
  onChange: OnChange,
  concernsAt: (nowMs: number) => Alarm[],
): Component[] {
  const { ledger } = site;
  const startedMs = Date.now();
  const outbox = createOutbox(site, log);
  const everyMs = Math.min(site.settings.notices.every / 2, LOOK_EVERY_MS);
  let boardSeenMs: number | undefined;
  let hastened = false;

  /** Digests follow the raising in one job, so that lines that cross together are told together. */
  async function gather(stopping: AbortSignal): Promise<number> {
    let nextMs: number;
    try {
      while (!stopping.aborted && followUpRestorations(site, Date.now())) await nextTurn();
      while (!stopping.aborted && followTrail(site, Date.now())) await nextTurn();
      const boardMs = boardAsOfMs(ledger);
      if (boardMs !== boardSeenMs) await raiseCrossings(site, Date.now, stopping);
      boardSeenMs = boardMs;
    } finally {
      nextMs = await makeDigests(site, Date.now, stopping);
    }
    return Math.min(nextMs, LOOK_EVERY_MS);
  }

  function watch(): void {
    const nowMs = Date.now();
    raiseTroubles(site, concernsAt(nowMs), startedMs, nowMs);
    raiseIncidents(site, nowMs);
  }

  /** Gives the time until the next retry. */
  function sendDue(): number {
    // A restart often follows a cure, such as a corrected address.
    if (!hastened) ledger.write(() => makeDeliveriesDue(ledger));
    hastened = true;
    const nowMs = Date.now();
    void outbox.sendDue();
    return Math.min(nextRetryMs(ledger, nowMs) - nowMs, LOOK_EVERY_MS);
  }

  return [
    closing(outbox.stop),
    onChange(job("outbox", log, RETRY_MS, sendDue)),
    onChange(job("notices", log, everyMs, gather)),
    job("NOC notices", log, everyMs, watch),
  ];
}
