// Five-minute rates from a counter's readings, for billing by percentile. See docs/percentile.md.
import { MINUTE_MS } from "../../common/units.ts";
import { DIRECTIONS, type Direction } from "../rules/facts.ts";
import { SAMPLE_MS } from "../rules/percentile.ts";

/** A reading's time, and the bytes that passed since the reading before it. */
export interface Point extends Record<Direction, bigint> {
  timeMs: number;
}

/** The mean rates between two readings. `slot` counts the five-minute intervals from the start of the time sampled. */
export interface Sample extends Record<Direction, number> {
  slot: number;
  bytes: bigint;
}

/** A shorter sample would overstate a burst. */
const SHORTEST_MS = 4 * MINUTE_MS;
/** Over a longer time, a mean could stand for several samples that were never read. */
export const LONGEST_SAMPLE_MS = 7.5 * MINUTE_MS;

/** `points` are oldest first. Each sample ends at the reading that is nearest to five minutes after its start. */
export function* samplesOf(points: Point[], startMs: number): Generator<Sample> {
  // A counter that stands still may be cached or frozen, so its next rise counts from its last change.
  const changes = points.filter(({ down, up }, at) => at === 0 || down !== 0n || up !== 0n);
  const isNextNearer = (at: number, timeMs: number) =>
    Math.abs((changes[at + 1]?.timeMs ?? Infinity) - timeMs) < Math.abs((changes[at]?.timeMs ?? 0) - timeMs);
  let [fromMs, down, up, lastSlot] = [Number.NaN, 0n, 0n, Number.NEGATIVE_INFINITY];
  for (const [at, point] of changes.entries()) {
    if (Number.isNaN(fromMs)) {
      if (!isNextNearer(at, startMs)) fromMs = point.timeMs;
      continue;
    }
    const ms = point.timeMs - fromMs;
    [down, up] = [down + point.down, up + point.up];
    if (ms < SHORTEST_MS || isNextNearer(at, fromMs + SAMPLE_MS)) continue;
    // Polls that fall near the middle of a slot can put two samples in it, and the later one then takes the next slot.
    const slot = Math.floor((fromMs + ms / 2 - startMs) / SAMPLE_MS);
    if (ms <= LONGEST_SAMPLE_MS && slot >= lastSlot) {
      lastSlot = Math.max(slot, lastSlot + 1);
      yield { slot: lastSlot, down: rateOf(down, ms), up: rateOf(up, ms), bytes: down + up };
    }
    [fromMs, down, up] = [point.timeMs, 0n, 0n];
  }
}

function rateOf(bytes: bigint, ms: number): number {
  return Number((bytes * 8000n) / BigInt(ms));
}

/** What a reading added to usage, with the counters that it showed. */
export interface Counted extends Point {
  octets: Record<Direction, bigint | null>;
}

/**
 * Keeps only the bytes that are known to have passed between one reading and the next. That leaves out a step that
 * reaches back over an unusable reading, and a rise that the meter later took back.
 */
export function pointsOf(readings: Counted[]): Point[] {
  const points = readings.map(({ timeMs }) => ({ timeMs, down: 0n, up: 0n }));
  for (const direction of DIRECTIONS) {
    let lastRise: Point | undefined;
    for (const [at, reading] of readings.entries()) {
      const [before, point] = [readings[at - 1], points[at]];
      if (reading[direction] < 0n && lastRise) lastRise[direction] = 0n;
      if (reading[direction] <= 0n || !before || !point) continue;
      if (followsFrom(before, reading, direction)) point[direction] = reading[direction];
      lastRise = point;
    }
  }
  return points;
}

/** Either counter may show the step, because `remeter --swap` exchanges them. */
function followsFrom(before: Counted, reading: Counted, direction: Direction): boolean {
  const bytes = reading[direction];
  return DIRECTIONS.some((side) => {
    const [from, to] = [before.octets[side], reading.octets[side]];
    if (from === null || to === null) return false;
    const countsFromZero = bytes === to && before[direction] > 0n;
    return countsFromZero || BigInt.asUintN(32, to - from) === BigInt.asUintN(32, bytes);
  });
}
