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

export interface Throughput {
  stepMs: number;
  /** Oldest first. A step that no pair of readings covers is left out. */
  steps: ThroughputStep[];
  down95thBps: number | null;
  up95thBps: number | null;
}

const STEP_MS = 5 * MINUTE_MS;

/**
 * Each of `runs` is one port's points, oldest first. A point's bytes are spread over the time since the previous point.
 */
export function throughput(runs: Point[][]): Throughput {
  const sums = new Map<number, Point & { ms: number }>();
  for (const points of runs) {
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
  }
  // A step can be negative when metering takes back bytes that it overcounted.
  const bps = (bytes: number, ms: number) => Math.max(0, Math.round((bytes * 8000) / ms));
  const steps = [...sums.values()].map(({ timeMs, ms, downBytes, upBytes, downSyncBps, upSyncBps }) => ({
    timeMs,
    downBps: bps(downBytes, ms),
    upBps: bps(upBytes, ms),
    downSyncBps,
    upSyncBps,
  }));
  return {
    stepMs: STEP_MS,
    steps,
    down95thBps: percentile95(steps.map((step) => step.downBps)),
    up95thBps: percentile95(steps.map((step) => step.upBps)),
  };
}

/** The highest value left after dropping the top 5%. */
export function percentile95(values: number[]): number | null {
  return values.sort((a, b) => a - b)[Math.ceil(values.length * 0.95) - 1] ?? null;
}
