// What a port's two counters and its status show together, which neither counter shows alone.
import type { Reading } from "../../agent/protocol.ts";
import { type Counter, lastShown } from "./counter.ts";
import { isGap, isNotUp, type LastSeen } from "./state.ts";
import { type Circumstances, fits, type Sample, stepBetween, timeToCarry, wrapBetween } from "./step.ts";

/** One direction: its counter so far, and the new reading. Either is null while the device has given no usable value. */
export interface Side {
  counter: Counter | null;
  sample: Sample | null;
}

const MIN_APART_BYTES = 100_000_000n;
/** Acknowledgements alone make the other direction carry more than one part in two hundred. */
const MAX_ONE_WAY_RATIO = 200n;

/**
 * What a port that is not up at two polls in a row did between them. It may have been up, and then its upstream counter
 * advances. Downstream proves nothing, because devices count what they send into a dead line. `unseen` is a gap after
 * which upstream shows nothing: the reading is no proof of traffic, but the gap may have held some.
 */
export function serviceBetween(
  seen: LastSeen | null,
  reading: Omit<Reading, "port">,
  up: Side,
  known: Circumstances,
): "in-service" | "out-of-service" | "unseen" {
  if (!seen || !isNotUp(seen.status) || !isNotUp(reading.status)) return "in-service";
  if (known.facts.clearsOnRead && up.sample?.value) return "in-service";
  const afterGap = isGap(seen, reading.timeMs);
  const shown = up.counter && lastShown(up.counter);
  const before = shown?.value === 0n && afterGap ? up.counter?.good : shown;
  if (before && up.sample && before.value > 0n) {
    const { kind } = stepBetween(before, up.sample, known);
    if (kind !== "none") return kind === "still" ? "out-of-service" : "in-service";
  }
  return afterGap ? "unseen" : "out-of-service";
}

/** Whether both counters fell at once because they were cleared, as many DSLAMs do when a line retrains. */
export function clearedTogether(
  seen: LastSeen | null,
  reading: Omit<Reading, "port">,
  down: Side,
  up: Side,
  known: Circumstances,
): boolean {
  if (!hasFallen(down) || !hasFallen(up)) return false;
  const retrained =
    seen &&
    (isNotUp(seen.status) ||
      differ(seen.downSyncBps, reading.downSyncBps) ||
      differ(seen.upSyncBps, reading.upSyncBps));
  return Boolean(retrained) || !couldWrap(down, reading.downSyncBps, known) || !couldWrap(up, reading.upSyncBps, known);
}

const differ = (before: number | null, now: number | null) => before !== null && now !== null && before !== now;

interface ReadSide {
  counter: Counter;
  sample: Sample;
}

function isRead(side: Side): side is ReadSide {
  return side.counter !== null && side.sample !== null;
}

function hasFallen(side: Side): side is ReadSide {
  return isRead(side) && side.sample.value < lastShown(side.counter).value;
}

/** Two wraps in one poll are rare, so each must fit its own direction's sync rate, with no allowance. */
function couldWrap({ counter, sample }: ReadSide, syncBps: number | null, known: Circumstances): boolean {
  const from = lastShown(counter);
  const bytes = wrapBetween(from, sample, known);
  if (bytes === null || stepBetween(from, sample, known).kind === "none") return false;
  return !syncBps || fits(bytes, syncBps, timeToCarry(from, sample));
}

/**
 * The largest step that is believed in one direction as the port comes back into service, given the `other` direction.
 * Some devices come back with a higher count, and a fast port's speed does not rule that out.
 */
export function mostOnReturn(other: Side): bigint | null {
  const rise = isRead(other) ? other.sample.value - other.counter.good.value : 0n;
  return rise > 0n ? rise * MAX_ONE_WAY_RATIO : null;
}

/** Whether each counter carries on from the other's value, as when a profile's two directions are corrected. */
export function changedSides(down: Side, up: Side, known: Circumstances): boolean {
  if (!isRead(down) || !isRead(up)) return false;
  const [downWas, upWas] = [down.counter.good, up.counter.good];
  if (down.sample.value < downWas.value === up.sample.value < upWas.value) return false;
  let crossed = 0n;
  for (const step of [stepBetween(upWas, down.sample, known), stepBetween(downWas, up.sample, known)]) {
    if (step.kind !== "rise" && step.kind !== "still") return false;
    crossed += step.bytes;
  }
  // Counters that are close together can pass each other by chance.
  const apart = downWas.value - upWas.value;
  return 4n * crossed + MIN_APART_BYTES < (apart < 0n ? -apart : apart);
}

/** Whether both counters show exactly what they showed before. */
export function isRepeat(down: Side, up: Side): boolean {
  return [down, up].every((side) => !isRead(side) || side.sample.value === lastShown(side.counter).value);
}
