import { setImmediate as nextTurn } from "node:timers/promises";
import type { Component } from "../../common/components.ts";
import { Failure } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import type { Ledger } from "../ledger/ledger.ts";

/** One run of a job. It may return how long to wait before the next, in place of the usual pause. */
type Work = (stopping: AbortSignal) => unknown;

export interface Job extends Component {
  /** Cuts its pause short. If a run is under way, another follows it. */
  wake(): void;
}

/** A busy ledger wakes its followers several times a second, and a failing run may be dear, or wake itself. */
const LEAST_RETRY_MS = 2000;

/**
 * Runs `work` now, and again `everyMs` after each run ends. Each run works out from the ledger what is due,
 * so downtime loses nothing. A failure is logged once until it changes or clears.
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

/** Has a job woken whenever the ledger changes, and gives it back. Its own pause then serves only for what time brings. */
export type OnChange = (job: Job) => Job;

const [QUICKEST_LOOK_MS, SLOWEST_LOOK_MS] = [250, 2000];

/** Waking up is most of an idle collector's cost, so one job looks for changes on behalf of all, and seldom when there are none. */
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
