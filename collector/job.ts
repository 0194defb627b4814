import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Component } from "../config/common.ts";
import { Failure } from "../config/failure.ts";
import type { Log } from "../config/log.ts";

/** One run of a job. It may return how long to wait before the next, in place of the usual pause. */
type Work = (stopping: AbortSignal) => unknown;

/**
 * Runs `work` now, and again `everyMs` after each run ends. Each run works out from the ledger what is due,
 * so downtime loses nothing. A failure is logged once until it changes or clears.
 */
export function job(name: string, log: Log, everyMs: number, work: Work): Component {
  const stopping = new AbortController();
  let running: Promise<void> | undefined;

  async function loop(): Promise<void> {
    let lastFault: string | undefined;
    await nextTurn();
    while (!stopping.signal.aborted) {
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
      await sleep(pauseMs, undefined, { signal: stopping.signal }).catch(() => {});
    }
  }

  return {
    async start() {
      running = loop();
    },
    async stop() {
      stopping.abort();
      await running;
    },
  };
}
