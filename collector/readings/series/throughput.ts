// Rates for graphs. These are floating-point values for display, and are never used for billing.
import { MINUTE_MS } from "../../../common/units.ts";

/** The bytes that one reading added to usage, and its sync rates. */
export interface Point {
  timeMs: number;
  downBytes: number;
  upBytes: number;
  downSyncBps: number | null;
  upSyncBps: number | null;
}

interface ThroughputStep {
  /** The step's start. */
  timeMs: number;
  downBps: number;
  upBps: number;
  downSyncBps: number | null;
  upSyncBps: number | null;
}

/** A time for which usage is known, but the readings are no longer to be had. */
export interface Gap {
  fromMs: number;
  toMs: number;
}

export interface Throughput<Step = ThroughputStep> {
  stepMs: number;
  /** Oldest first. A step that no pair of readings covers is left out. */
  steps: Step[];
  /** Oldest first. No step is given for these times, and no percentile if there are any. */
  missing: Gap[];
  down95thBps: number | null;
  up95thBps: number | null;
}

export type Rates = Pick<ThroughputStep, "timeMs" | "downBps" | "upBps">;

const STEP_MS = 5 * MINUTE_MS;

/** Each of `runs` is one port's points, oldest first. The rates of ports that are read at the same time are added. */
export function throughput(runs: Point[][], gaps: Gap[]): Throughput {
  const sums = new Map<number, ThroughputStep>();
  const plus = (a: number | null | undefined, b: number | null) => (a ? a + (b ?? 0) : b);
  for (const step of runs.flatMap(stepsOf)) {
    const sum = sums.get(step.timeMs);
    sums.set(step.timeMs, {
      timeMs: step.timeMs,
      downBps: (sum?.downBps ?? 0) + step.downBps,
      upBps: (sum?.upBps ?? 0) + step.upBps,
      downSyncBps: plus(sum?.downSyncBps, step.downSyncBps),
      upSyncBps: plus(sum?.upSyncBps, step.upSyncBps),
    });
  }
  return summarize([...sums.values()], gaps);
}

/** `sums` are the rates of one or more ports, and `gaps` the times for which any of those lacks readings. */
export function summarize<Step extends Rates>(sums: Step[], gaps: Gap[]): Throughput<Step> {
  const missing = joinGaps(gaps);
  // A sum that lacks one of its ports would be too low.
  const steps = sums
    .filter(({ timeMs }) => !missing.some(({ fromMs, toMs }) => timeMs >= fromMs && timeMs < toMs))
    .sort((a, b) => a.timeMs - b.timeMs);
  const whole = missing.length === 0 ? steps : [];
  return {
    stepMs: STEP_MS,
    steps,
    missing,
    down95thBps: percentile95(whole.map((step) => step.downBps)),
    up95thBps: percentile95(whole.map((step) => step.upBps)),
  };
}

function joinGaps(gaps: Gap[]): Gap[] {
  const joined: Gap[] = [];
  for (const gap of gaps.toSorted((a, b) => a.fromMs - b.fromMs)) {
    const last = joined.at(-1);
    if (last && gap.fromMs <= last.toMs) last.toMs = Math.max(last.toMs, gap.toMs);
    else joined.push({ ...gap });
  }
  return joined;
}

/** A point's bytes are spread over the time since the previous point. */
function stepsOf(points: Point[]): ThroughputStep[] {
  const sums = new Map<number, Point & { ms: number }>();
  for (const [at, point] of points.entries()) {
    const fromMs = points[at - 1]?.timeMs ?? point.timeMs;
    for (let startMs = fromMs; startMs < point.timeMs; ) {
      const timeMs = startMs - (startMs % STEP_MS);
      const ms = Math.min(timeMs + STEP_MS, point.timeMs) - startMs;
      const [sum, share] = [sums.get(timeMs), ms / (point.timeMs - fromMs)];
      sums.set(timeMs, {
        timeMs,
        ms: (sum?.ms ?? 0) + ms,
        downBytes: (sum?.downBytes ?? 0) + point.downBytes * share,
        upBytes: (sum?.upBytes ?? 0) + point.upBytes * share,
        downSyncBps: point.downSyncBps,
        upSyncBps: point.upSyncBps,
      });
      startMs += ms;
    }
  }
  // A step can be negative when metering takes back bytes that it overcounted.
  const bps = (bytes: number, ms: number) => Math.max(0, Math.round((bytes * 8000) / ms));
  return [...sums.values()].map(({ timeMs, ms, downBytes, upBytes, downSyncBps, upSyncBps }) => ({
    timeMs,
    downBps: bps(downBytes, ms),
    upBps: bps(upBytes, ms),
    downSyncBps,
    upSyncBps,
  }));
}

/** The highest value left after dropping the top 5%. */
function percentile95(values: number[]): number | null {
  return values.sort((a, b) => a - b)[Math.ceil(values.length * 0.95) - 1] ?? null;
}
