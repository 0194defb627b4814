// Lets a command clean up before a signal ends it. Without a handler, Node ends at once and runs no `finally`.
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** A signal aborts `work`. Once that has unwound, the process ends by the same signal. */
export async function interruptibly<Result>(work: (stopping: AbortSignal) => Promise<Result>): Promise<Result> {
  const stopping = new AbortController();
  const stop = (signal: NodeJS.Signals) => stopping.abort(signal);
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work(stopping.signal);
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
    if (stopping.signal.aborted) process.kill(process.pid, stopping.signal.reason);
  }
}
