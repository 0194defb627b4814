import { Denial } from "./http-error.ts";

const RETRY_MS = 5000;

export type Turns = <Result>(work: () => Promise<Result>) => Promise<Result>;

/** Runs costly work one piece at a time, in order of arrival, and refuses what would make the queue longer than `most`. */
export function takingTurns(what: string, most: number): Turns {
  let last: Promise<unknown> = Promise.resolve();
  let queued = 0;
  return async (work) => {
    if (queued >= most)
      throw new Denial(429, { cause: `too many ${what} are waiting`, remedy: "Try again shortly" }, RETRY_MS);
    queued++;
    const turn = last.then(work).finally(() => queued--);
    last = turn.catch(() => {}).then(() => {});
    return turn;
  };
}
