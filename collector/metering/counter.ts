// Meters one direction of one port: it counts the least that the readings prove. See docs/metering.md.
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { cameBack, type Doubt, fell, held, released, restarted, takenBack } from "./doubts.ts";
import {
  coveredSince,
  type KnownSpeeds,
  mayHaveLapped,
  restartBetween,
  type Sample,
  type Step,
  stepBetween,
} from "./step.ts";

export interface Counter {
  good: Sample;
  /** A reading that no step led to. The next one bears it out or not. */
  held: Sample | null;
  /** The last step above 0, if it was a plain rise. A later reading may show that it was overstated. */
  rise: (Stretch & { base: bigint }) | null;
  /** The value that the counter fell from, and when. */
  fall: { value: bigint; timeMs: number } | null;
}

/** Bytes that passed between two instants. */
export interface Stretch {
  bytes: bigint;
  fromMs: number;
  toMs: number;
}

/** What one reading did. */
export interface Outcome {
  counter: Counter;
  counted: Stretch | null;
  takenBack: Stretch | null;
  /** The time from here to the reading is now metered. */
  coveredSinceMs: number;
  mayHaveLapped: boolean;
  doubts: readonly Doubt[];
}

const TAKE_BACK_WITHIN_MS = HOUR_MS;
const FALL_REMEMBERED_MS = DAY_MS;
const NO_DOUBTS: readonly Doubt[] = [];

export function firstReading(sample: Sample): Counter {
  return { good: sample, held: null, rise: null, fall: null };
}

/** `sample` must be usable, and later than every one before it. */
export function meter(counter: Counter, sample: Sample, speeds: KnownSpeeds): Outcome {
  if (sample.value === counter.held?.value) {
    return nothing({ ...counter, held: { ...sample, sinceMs: counter.held.sinceMs } }, sample, NO_DOUBTS);
  }
  const fromGood = stepBetween(counter.good, sample, speeds);
  if (counter.held) {
    const fromHeld = stepBetween(counter.held, sample, speeds);
    if (fromHeld.kind !== "none" && (fromGood.kind === "none" || fromHeld.bytes <= fromGood.bytes)) {
      return count(counter, counter.held, sample, fromHeld, speeds);
    }
  }
  if (fromGood.kind !== "none") return count(counter, counter.good, sample, fromGood, speeds);
  return (
    takeBack(counter, sample) ?? nothing({ ...counter, held: sample }, sample, [held(counter.good, sample, fromGood)])
  );
}

function nothing(counter: Counter, sample: Sample, doubts: readonly Doubt[]): Outcome {
  return { counter, counted: null, takenBack: null, coveredSinceMs: sample.timeMs, mayHaveLapped: false, doubts };
}

function count(counter: Counter, from: Sample, sample: Sample, step: Step, speeds: KnownSpeeds): Outcome {
  let doubts = counter.held ? [released(counter.held, from === counter.held)] : NO_DOUBTS;
  const restart = restartBetween(from, sample);
  if (restart) doubts = [...doubts, restarted(restart, step.kind === restart)];

  let fall = counter.fall && sample.timeMs - counter.fall.timeMs <= FALL_REMEMBERED_MS ? counter.fall : null;
  if (from.value < counter.good.value) {
    const value = fall && fall.value > counter.good.value ? fall.value : counter.good.value;
    fall = { value, timeMs: sample.timeMs };
    doubts = [...doubts, fell(counter.good, from)];
  }
  if (fall && sample.value >= fall.value) {
    // Nothing is counted, so there is no rise to take back either.
    return nothing(firstReading(sample), sample, [...doubts, cameBack(sample, step.bytes)]);
  }

  const counted = { bytes: step.bytes, fromMs: from.timeMs, toMs: sample.timeMs, base: from.value };
  const still = step.kind === "still";
  return {
    counter: {
      good: still ? { ...sample, sinceMs: from.sinceMs } : sample,
      held: null,
      rise: still ? counter.rise : step.kind === "rise" ? counted : null,
      fall,
    },
    counted: still ? null : counted,
    takenBack: null,
    coveredSinceMs: coveredSince(step, from, sample),
    mayHaveLapped: !still && mayHaveLapped(from, sample, speeds),
    doubts,
  };
}

/** A reading inside the last rise shows that the rise was overstated. */
function takeBack({ good, held: heldSample, rise, fall }: Counter, sample: Sample): Outcome | undefined {
  if (!rise || sample.timeMs - rise.fromMs > TAKE_BACK_WITHIN_MS || sample.bits !== good.bits) return undefined;
  if (sample.value === 0n || sample.value < rise.base || sample.value >= good.value) return undefined;
  const counted = { bytes: sample.value - rise.base, fromMs: rise.fromMs, toMs: sample.timeMs, base: rise.base };
  const doubt = takenBack(good, sample, rise.bytes - counted.bytes);
  return {
    counter: { good: sample, held: null, rise: counted, fall },
    counted,
    takenBack: rise,
    coveredSinceMs: good.timeMs,
    mayHaveLapped: false,
    doubts: heldSample ? [released(heldSample, false), doubt] : [doubt],
  };
}
