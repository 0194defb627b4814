import { HttpError } from "./http-error.ts";

const RETRY_MS = 5000;

export type WorkQueue = <Result>(work: () => Promise<Result>) => Promise<Result>;

/**
 * Runs expensive tasks one at a time, in order of arrival. Refuses a task with 429 if `maxQueued` are already queued.
 */
export function createWorkQueue(what: string, maxQueued: number): WorkQueue {
  let last: Promise<unknown> = Promise.resolve();
  let queued = 0;
  return async (work) => {
    if (queued >= maxQueued)
      throw new HttpError(429, { cause: `too many ${what} are waiting`, remedy: "Try again shortly" }, RETRY_MS);
    queued++;
    const result = last.then(work).finally(() => queued--);
    last = result.catch(() => {}).then(() => {});
    return result;
  };
}
