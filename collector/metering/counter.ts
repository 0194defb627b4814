// Meters one direction of one port: it counts the least that the readings prove. See docs/metering.md.
import { DAY_MS, HOUR_MS, larger, smaller } from "../../common/units.ts";
import { accepted, cameBack, cleared, type Doubt, fell, held, released, restarted, takenBack } from "./doubts.ts";
import {
  type Circumstances,
  coveredSince,
  fits,
  isSameCounter,
  LONGEST_CACHE_MS,
  mayHaveWrappedUnseen,
  reasonToRefuse,
  restartBetween,
  type Sample,
  type Step,
  speedOf,
  stepBetween,
} from "./step.ts";

export interface Counter {
  good: Sample;
  /** A reading that no step led to. The next one confirms it or not. */
  held: Held | null;
  /** The last step above 0, if it was a plain rise. A later reading may show that it was overstated. */
  rise: Rise | null;
  /** The value that the counter fell from, by how much, and when. */
  fall: { value: bigint; by: bigint; timeMs: number } | null;
}

export interface Held extends Sample {
  /** Both counters fell at once since the good reading, so there is no wrap from it. */
  cleared: boolean;
  /** The value is what passed since the clearing, and counts if the next reading confirms it. */
  countsFromZero: boolean;
}

/** Bytes that passed between two instants. */
export interface Stretch {
  bytes: bigint;
  fromMs: number;
  toMs: number;
}

interface Rise extends Stretch {
  /** The value that the counter rose from. */
  base: bigint;
  /** When the rise began, less the port's time out of service. That time does not age a rise. */
  beganUpMs: number;
}

/** What one reading did. */
export interface Outcome {
  counter: Counter;
  counted: Stretch | null;
  takenBack: Stretch | null;
  /** The time from here to the reading is now metered. */
  coveredSinceMs: number;
  mayHaveWrappedUnseen: boolean;
  doubts: readonly Doubt[];
}

const TAKE_BACK_WITHIN_MS = HOUR_MS;
const FALL_REMEMBERED_MS = DAY_MS;
const NO_DOUBTS: readonly Doubt[] = [];

export function firstReading(sample: Sample): Counter {
  return { good: sample, held: null, rise: null, fall: null };
}

/** The counter's latest reading, whether it was believed or not. */
export function lastShown({ good, held }: Counter): Sample {
  return held ?? good;
}

/** The earliest time whose usage a later reading can still change. */
export function earliestOpenMs({ good, rise }: Counter, acceptsRefused: boolean): number {
  const canTakeBack = rise && good.timeMs - good.notUpMs - rise.beganUpMs <= TAKE_BACK_WITHIN_MS;
  return Math.min(acceptsRefused ? good.sinceMs : good.timeMs, canTakeBack ? rise.fromMs : good.timeMs);
}

/** `sample` must be usable, and later than every one before it. */
export function meter(counter: Counter, sample: Sample, known: Circumstances): Outcome {
  const { good, held: waiting } = counter;
  if (waiting?.value === sample.value) {
    return nothing({ ...counter, held: { ...waiting, ...sample, sinceMs: waiting.sinceMs } }, sample, NO_DOUBTS);
  }
  const fromGood = stepBetween(good, sample, waiting?.cleared ? { ...known, cleared: true } : known);
  if (waiting) {
    const fromHeld = stepBetween(waiting, sample, known);
    if (fromHeld.kind !== "none" && (fromGood.kind === "none" || fromHeld.bytes <= fromGood.bytes)) {
      return count(counter, waiting, sample, fromHeld, known);
    }
  }
  if (fromGood.kind !== "none") return count(counter, good, sample, fromGood, known);
  // A counter that runs on while its port is down gets one doubt, not one for each poll.
  const doubts = known.notUp && waiting ? NO_DOUBTS : [held(good, sample, fromGood)];
  return takeBack(counter, sample) ?? nothing({ ...counter, held: hold(counter, sample, known) }, sample, doubts);
}

/** Meters a counter that shows the bytes since the reading before. `isRepeat` marks a cached copy of that reading. */
export function meterClearedOnRead(counter: Counter, sample: Sample, known: Circumstances, isRepeat: boolean): Outcome {
  const from = lastShown(counter);
  const step: Step = { kind: "rise", bytes: isRepeat || known.notUp ? 0n : sample.value };
  const reason = reasonToRefuse(step, from, sample, known);
  if (reason) return nothing(firstReading(sample), sample, [held(from, sample, { ...step, kind: "none", reason })]);
  return {
    ...nothing(firstReading(isRepeat ? { ...sample, sinceMs: from.sinceMs } : sample), sample, NO_DOUBTS),
    counted: { bytes: step.bytes, fromMs: from.timeMs, toMs: sample.timeMs },
    coveredSinceMs: coveredSince(step, from, sample),
  };
}

function nothing(counter: Counter, { timeMs }: Sample, doubts: readonly Doubt[]): Outcome {
  return { counter, counted: null, takenBack: null, coveredSinceMs: timeMs, mayHaveWrappedUnseen: false, doubts };
}

function hold({ good, held: waiting }: Counter, sample: Sample, known: Circumstances): Held {
  // After a longer time, a lower count may be that of another card or ONT, and not traffic.
  const ms = sample.timeMs - good.timeMs;
  const isFresh = known.cleared && !known.notUp && ms <= LONGEST_CACHE_MS && isSameCounter(good, sample);
  return {
    ...sample,
    cleared: known.cleared || waiting?.cleared === true,
    countsFromZero:
      isFresh &&
      sample.value > 0n &&
      sample.value < good.value / 2n &&
      fits(sample.value, speedOf(good, sample, known), ms),
  };
}

function count(counter: Counter, from: Sample, sample: Sample, step: Step, known: Circumstances): Outcome {
  const { good, held: waiting } = counter;
  let doubts = waiting ? [released(waiting, from === waiting)] : NO_DOUBTS;
  const restart = restartBetween(from, sample);
  if (restart) doubts = [...doubts, restarted(restart, step.kind === restart)];
  if (step.kind === "accepted") doubts = [...doubts, accepted(from, sample)];

  let fall = counter.fall && sample.timeMs - counter.fall.timeMs <= FALL_REMEMBERED_MS ? counter.fall : null;
  const fromZero = from === waiting && waiting.countsFromZero && step.kind === "rise";
  if (from.value < good.value) {
    const by = good.value - from.value;
    // After two falls, either count may come back.
    fall = { value: larger(fall?.value ?? 0n, good.value), by: smaller(fall?.by ?? by, by), timeMs: sample.timeMs };
    doubts = [...doubts, fell(good, from)];
  }
  if (fall && sample.value >= fall.value) {
    // Nothing is counted, so there is no rise to take back either.
    if (2n * step.bytes >= fall.by)
      return nothing(firstReading(sample), sample, [...doubts, cameBack(sample, step.bytes)]);
    fall = null;
  }
  if (fromZero) doubts = [...doubts, cleared(from)];

  const still = step.kind === "still";
  const counted = {
    bytes: fromZero ? sample.value : step.bytes,
    fromMs: fromZero ? good.timeMs : step.kind === "accepted" ? from.sinceMs : from.timeMs,
    toMs: sample.timeMs,
    base: fromZero ? 0n : from.value,
    beganUpMs: from.timeMs - from.notUpMs,
  };
  return {
    counter: {
      good: still ? { ...sample, sinceMs: from.sinceMs } : sample,
      held: null,
      rise: still ? counter.rise : step.kind === "rise" || step.kind === "accepted" ? counted : null,
      fall,
    },
    counted: still ? null : counted,
    takenBack: null,
    coveredSinceMs: coveredSince(step, from, sample),
    mayHaveWrappedUnseen: !still && mayHaveWrappedUnseen(from, sample, known),
    doubts,
  };
}

/** A reading inside the last rise shows that the rise was overstated. */
function takeBack({ good, held: waiting, rise, fall }: Counter, sample: Sample): Outcome | undefined {
  if (!rise || sample.timeMs - sample.notUpMs - rise.beganUpMs > TAKE_BACK_WITHIN_MS) return undefined;
  if (!isSameCounter(good, sample) || sample.value === 0n) return undefined;
  if (sample.value < rise.base || sample.value >= good.value) return undefined;
  const counted = { ...rise, bytes: sample.value - rise.base, toMs: sample.timeMs };
  const doubt = takenBack(good, sample, rise.bytes - counted.bytes);
  return {
    // A counter that is back where the rise began has stood still since then.
    counter: {
      good: counted.bytes === 0n ? { ...sample, sinceMs: rise.fromMs } : sample,
      held: null,
      rise: counted,
      fall,
    },
    counted,
    takenBack: rise,
    coveredSinceMs: coveredSince({ kind: "rise", bytes: counted.bytes }, good, sample),
    mayHaveWrappedUnseen: false,
    doubts: waiting ? [released(waiting, false), doubt] : [doubt],
  };
}
