import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { queueLength } from "../ledger/remeter-queue.ts";
import { job, type OnChange } from "../site/job.ts";
import { catchUp } from "./catch-up.ts";
import { noteClockJump } from "./clock-jumps.ts";
import { seriesWork } from "./series/job.ts";
import type { SeriesSite } from "./series/lag.ts";
import { applyRetention, archiveReadings } from "./upkeep.ts";

/** The feed is not woken by each change, because a few large writes cost both sides much less than many small ones. */
const SERIES_EVERY_MS = 5000;
const CLOCK_CHECK_MS = 10_000;
/** Two agents on one device make late readings at every poll. Resting keeps their cost to a small share of a core. */
const REST_FACTOR = 10;
const MIN_REST_MS = 2000;

function watchClock({ ledger }: SeriesSite): () => void {
  const offset = () => Date.now() - performance.now();
  let offsetMs = offset();
  return () => {
    noteClockJump(ledger, offset() - offsetMs, Date.now());
    offsetMs = offset();
  };
}

/** A command that queues ports also meters them. The job takes over only once the queue has stopped shrinking. */
function catchUpGently(site: SeriesSite): (stopping: AbortSignal) => Promise<number> {
  let [restUntil, waiting] = [0, 0];
  return async (stopping) => {
    const started = performance.now();
    if (started < restUntil) return restUntil - started;
    const before = waiting;
    waiting = queueLength(site.ledger);
    if (waiting === 0) return MINUTE_MS;
    if (before > 0 && waiting >= before) {
      await catchUp(site, { stopping });
      waiting = 0;
    }
    const restMs = Math.min(MIN_REST_MS + REST_FACTOR * (performance.now() - started), 10 * MINUTE_MS);
    restUntil = performance.now() + restMs;
    return restMs;
  };
}

export function readingJobs(site: SeriesSite, log: Log, onChange: OnChange): Component[] {
  const { influx } = site.settings;
  const jobs = [
    job("clock", log, CLOCK_CHECK_MS, watchClock(site)),
    onChange(job("late readings", log, MINUTE_MS, catchUpGently(site))),
    job("archive", log, 5 * MINUTE_MS, (stopping) => archiveReadings(site, Date.now(), stopping)),
    job("retention", log, 6 * HOUR_MS, (stopping) => applyRetention(site, Date.now(), stopping)),
  ];
  return influx ? [...jobs, job("series", log, SERIES_EVERY_MS, seriesWork(site, influx, log))] : jobs;
}
