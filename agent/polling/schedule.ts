// One device's visits, one after another and by its own timer, so that no device ever waits for another.

export interface Rota {
  everyMs: number;
  /** The first poll's delay, and the delay of the beat that later polls keep to. */
  firstMs: number;
  phaseMs: number;
  /** The least time between visits for lapping ports, and between early polls. */
  leastLapMs: number;
  leastEarlyMs: number;
  poll(): Promise<void>;
  /** Says whether it found cause for a whole poll. */
  readLapping(): Promise<boolean>;
  lapDueMs(): number;
}

export interface Schedule {
  /** Asks for a poll ahead of the beat. Requests that come too soon after one wait, and are served together. */
  hasten(): void;
  /** Resolves once the visit in hand is over. */
  stop(): Promise<void>;
}

const NEVER = Number.POSITIVE_INFINITY;
/** Visits between polls may keep a device busy for at most one part in this many. */
const DUTY = 4;

/** Times here are monotonic: setting the clock neither stalls polling nor makes it race. */
export function startSchedule(rota: Rota): Schedule {
  const beatMs = performance.now() + rota.phaseMs;
  let pollMs = performance.now() + rota.firstMs;
  let [earlyMs, earlyAllowedMs, lapAllowedMs] = [NEVER, 0, 0];
  let timer: NodeJS.Timeout | undefined;
  let visiting: Promise<void> | undefined;
  let stopped = false;

  function arm(): void {
    if (stopped || visiting) return;
    const lapMs = Math.max(rota.lapDueMs(), lapAllowedMs);
    const dueMs = Math.min(pollMs, earlyMs);
    clearTimeout(timer);
    timer = setTimeout(
      () => {
        visiting = (lapMs < dueMs ? readLapping() : poll(dueMs)).finally(() => {
          visiting = undefined;
          arm();
        });
      },
      Math.max(0, Math.min(lapMs, dueMs) - performance.now()),
    );
  }

  async function poll(dueMs: number): Promise<void> {
    const startMs = performance.now();
    if (earlyMs !== NEVER) earlyAllowedMs = startMs + rota.leastEarlyMs;
    earlyMs = NEVER;
    await rota.poll();
    // A poll that overruns skips beats rather than running late for ever.
    const beats = Math.floor((Math.max(performance.now(), dueMs + 1) - beatMs) / rota.everyMs) + 1;
    pollMs = beatMs + beats * rota.everyMs;
    lapAllowedMs = startMs + rota.leastLapMs;
  }

  async function readLapping(): Promise<void> {
    const startMs = performance.now();
    if (await rota.readLapping()) hasten();
    lapAllowedMs = startMs + Math.max(rota.leastLapMs, DUTY * (performance.now() - startMs));
  }

  function hasten(): void {
    if (earlyMs !== NEVER) return;
    earlyMs = Math.max(performance.now(), earlyAllowedMs);
    arm();
  }

  arm();
  return {
    hasten,
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await visiting;
    },
  };
}
