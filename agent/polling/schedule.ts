// Schedules one device's polls, one at a time. Each device has its own timer, so none waits for another.

interface ScheduleOptions {
  everyMs: number;
  /** The delay before the first poll, and the offset of the regular schedule that later polls follow. */
  firstMs: number;
  phaseMs: number;
  /** The minimum time between extra reads of 32-bit counters, and between early polls. */
  minWrapReadMs: number;
  minEarlyPollMs: number;
  poll(): Promise<void>;
  /** Resolves to true if the ports have changed, so that a full poll is needed. */
  readBeforeWrap(): Promise<boolean>;
  wrapDueMs(): number;
}

export interface Schedule {
  /** Requests a poll ahead of schedule. Requests too soon after the last early poll are delayed and merged into one. */
  pollEarly(): void;
  /** Resolves once nothing is in progress or due within `spareMs`, or the schedule has stopped. */
  whenIdle(spareMs: number): Promise<void>;
  /** Resolves once the poll in progress has finished. */
  stop(): Promise<void>;
}

const NEVER = Number.POSITIVE_INFINITY;
/** Extra reads of 32-bit counters may keep a device busy for at most 1/DUTY of the time. */
const DUTY = 4;

/** Uses monotonic time, so changing the wall clock neither stalls polling nor speeds it up. */
export function startSchedule(options: ScheduleOptions): Schedule {
  const originMs = performance.now() + options.phaseMs;
  let pollMs = performance.now() + options.firstMs;
  let [earlyMs, earlyAllowedMs, wrapAllowedMs] = [NEVER, 0, 0];
  let timer: NodeJS.Timeout | undefined;
  let inProgress: Promise<void> | undefined;
  let stopped = false;
  let nextMs = 0;
  let onIdle: (() => void)[] = [];

  function arm(): void {
    if (stopped || inProgress) return;
    const wrapMs = Math.max(options.wrapDueMs(), wrapAllowedMs);
    const dueMs = Math.min(pollMs, earlyMs);
    nextMs = Math.min(wrapMs, dueMs);
    clearTimeout(timer);
    timer = setTimeout(
      () => {
        inProgress = (wrapMs < dueMs ? readBeforeWrap() : poll(dueMs)).finally(() => {
          inProgress = undefined;
          arm();
          wakeWaiters();
        });
      },
      Math.max(0, nextMs - performance.now()),
    );
  }

  async function poll(dueMs: number): Promise<void> {
    const startMs = performance.now();
    if (earlyMs !== NEVER) earlyAllowedMs = startMs + options.minEarlyPollMs;
    earlyMs = NEVER;
    await options.poll();
    // After a poll that overruns, skip the missed slots instead of staying behind schedule.
    const slots = Math.floor((Math.max(performance.now(), dueMs + 1) - originMs) / options.everyMs) + 1;
    pollMs = originMs + slots * options.everyMs;
    wrapAllowedMs = startMs + options.minWrapReadMs;
  }

  async function readBeforeWrap(): Promise<void> {
    const startMs = performance.now();
    if (await options.readBeforeWrap()) pollEarly();
    wrapAllowedMs = startMs + Math.max(options.minWrapReadMs, DUTY * (performance.now() - startMs));
  }

  function pollEarly(): void {
    if (earlyMs !== NEVER) return;
    earlyMs = Math.max(performance.now(), earlyAllowedMs);
    arm();
  }

  function wakeWaiters(): void {
    for (const wake of onIdle) wake();
    onIdle = [];
  }

  arm();
  return {
    pollEarly,
    async whenIdle(spareMs) {
      while (!stopped && (inProgress || nextMs - performance.now() < spareMs)) {
        await new Promise<void>((wake) => onIdle.push(wake));
      }
    },
    async stop() {
      stopped = true;
      wakeWaiters();
      clearTimeout(timer);
      await inProgress;
    },
  };
}
