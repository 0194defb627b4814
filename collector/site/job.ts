// Runs periodic background jobs, and wakes them when the ledger changes.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { Failure } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import type { Ledger } from "../ledger/ledger.ts";

/** One run of a job. It may return the milliseconds to wait before the next run, which overrides the usual interval. */
type Work = (stopping: AbortSignal) => unknown;

export interface Job extends Component {
  /** Runs the job without waiting for its interval. If a run is in progress, another follows it. */
  wake(): void;
}

/**
 * The minimum delay before waking retries a failed job. A busy ledger wakes jobs several times a second, and a failing
 * run may be expensive or wake itself.
 */
const LEAST_RETRY_MS = 2000;

/**
 * Runs `work` now, and again `everyMs` after each run ends. Each run should read what is due from the ledger, so that
 * downtime loses nothing. A repeated error is logged only once, until it changes or clears.
 */
export function job(name: string, log: Log, everyMs: number, work: Work): Job {
  const stopping = new AbortController();
  let running: Promise<void> | undefined;
  let [wake, endRest] = [() => {}, () => {}];

  function rest(ms: number): Promise<void> {
    return new Promise((rested) => {
      const timer = setTimeout(rested, ms);
      endRest = () => rested(clearTimeout(timer));
    });
  }

  async function loop(): Promise<void> {
    let lastFault: string | undefined;
    await nextTurn();
    while (!stopping.signal.aborted) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      let pauseMs = everyMs;
      try {
        const asked = await work(stopping.signal);
        if (typeof asked === "number") pauseMs = asked;
        if (lastFault !== undefined) log.info({ job: name }, "the job works again");
        lastFault = undefined;
      } catch (err) {
        const level = err instanceof Failure && err.kind === "unavailable" ? "warn" : "error";
        if (String(err) !== lastFault) log[level]({ job: name, err }, "the job failed and will be tried again");
        lastFault = String(err);
      }
      const timer = setTimeout(wake, pauseMs);
      if (lastFault !== undefined && !stopping.signal.aborted) await rest(Math.min(pauseMs, LEAST_RETRY_MS));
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
      endRest();
      wake();
      await running;
    },
  };
}

/** Subscribes a job to ledger changes, and returns it. The job's own interval then matters only for time-based work. */
export type OnChange = (job: Job) => Job;

const [QUICKEST_LOOK_MS, SLOWEST_LOOK_MS] = [250, 2000];

/**
 * Polls the ledger for changes on behalf of all jobs, and backs off while there are none. Timer wake-ups are most of an
 * idle collector's CPU use.
 */
export function watchLedger(ledger: Ledger, log: Log): { watcher: Job; onChange: OnChange } {
  const followers: Job[] = [];
  let [seen, pauseMs] = [0, QUICKEST_LOOK_MS];
  const watcher = job("changes", log, SLOWEST_LOOK_MS, () => {
    const revision = ledger.revision();
    if (revision !== seen) for (const follower of followers) follower.wake();
    pauseMs = revision !== seen ? QUICKEST_LOOK_MS : Math.min(2 * pauseMs, SLOWEST_LOOK_MS);
    seen = revision;
    return pauseMs;
  });
  return {
    watcher,
    onChange(follower) {
      followers.push(follower);
      return follower;
    },
  };
}
