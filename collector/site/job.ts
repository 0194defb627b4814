// Runs periodic background jobs, and wakes them when the ledger changes.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { Failure } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import type { Ledger } from "../ledger/ledger.ts";

/** One run of a job. It may return the milliseconds to wait before the next run, which overrides the usual interval. */
type Work = (stopping: AbortSignal) => unknown;

interface Job extends Component {
  /** Runs the job without waiting for its interval. If a run is in progress, another follows it. */
  wake(): void;
}

/**
 * The minimum delay before waking retries a failed job. A busy ledger wakes jobs several times a second, and a failing
 * run may be expensive or wake itself.
 */
const MIN_RETRY_MS = 2000;

/**
 * Runs `work` now, and again `everyMs` after each run ends. Each run should read what is due from the ledger, so that
 * downtime loses nothing. A repeated error is logged only once, until it changes or clears.
 */
export function job(name: string, log: Log, everyMs: number, work: Work): Job {
  const stopping = new AbortController();
  let running: Promise<void> | undefined;
  let [wake, cancelRetryWait] = [() => {}, () => {}];

  function waitToRetry(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      cancelRetryWait = () => resolve(clearTimeout(timer));
    });
  }

  async function loop(): Promise<void> {
    let lastError: string | undefined;
    await nextTurn();
    while (!stopping.signal.aborted) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      let pauseMs = everyMs;
      try {
        const requestedMs = await work(stopping.signal);
        if (typeof requestedMs === "number") pauseMs = requestedMs;
        if (lastError !== undefined) log.info({ job: name }, "the job has recovered");
        lastError = undefined;
      } catch (err) {
        const level = err instanceof Failure && err.kind === "unavailable" ? "warn" : "error";
        if (String(err) !== lastError) log[level]({ job: name, err }, "the job failed and will be retried");
        lastError = String(err);
      }
      const timer = setTimeout(wake, pauseMs);
      if (lastError !== undefined && !stopping.signal.aborted) await waitToRetry(Math.min(pauseMs, MIN_RETRY_MS));
      await woken;
      clearTimeout(timer);
    }
  }

  return {
    wake: () => wake(),
    async start() {
      running = loop();
    },
    async stop() {
      stopping.abort();
      cancelRetryWait();
      wake();
      await running;
    },
  };
}

/** Subscribes a job to ledger changes, and returns it. The job's own interval then matters only for time-based work. */
export type OnChange = (job: Job) => Job;

const [MIN_POLL_MS, MAX_POLL_MS] = [250, 2000];

/**
 * Polls the ledger for changes on behalf of all jobs, and backs off while there are none. Timer wake-ups are most of an
 * idle collector's CPU use.
 */
export function watchLedger(ledger: Ledger, log: Log): { watcher: Job; onChange: OnChange } {
  const subscribers: Job[] = [];
  let [seen, pauseMs] = [0, MIN_POLL_MS];
  const watcher = job("changes", log, MAX_POLL_MS, () => {
    const revision = ledger.revision();
    if (revision !== seen) for (const subscriber of subscribers) subscriber.wake();
    pauseMs = revision !== seen ? MIN_POLL_MS : Math.min(2 * pauseMs, MAX_POLL_MS);
    seen = revision;
    return pauseMs;
  });
  return {
    watcher,
    onChange(subscriber) {
      subscribers.push(subscriber);
      return subscriber;
    },
  };
}
