// Looks at the rises that the meter refused and that the counter then kept. They may have been real traffic.
import { formatDuration, formatSize, formatSpeed } from "../../../common/units.ts";
import type { StatedFacts } from "../../ledger/counter-facts.ts";
import type { RecordedDoubt } from "../../ledger/doubts.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import { isNotUp } from "../../metering/state.ts";
import { fits, judgedSpeed, LONGEST_CACHE_MS, shownSpeed } from "../../metering/step.ts";
import { isAnotherUnit } from "../../metering/uptime.ts";
import { dayAt, formatLocalTime, startOfDay } from "../../rules/calendar.ts";
import { counted } from "../../rules/wording.ts";
import type { Subject } from "./subject.ts";
import type { Symptom } from "./symptom.ts";

interface RefusedRise {
  bytes: bigint;
  /** When the counter first showed the value that it rose from, and when it last did. */
  sinceMs: number;
  fromMs: number;
  toMs: number;
  /** The speed by which the rise was judged. */
  speedBps: number;
}

/** A false value is over within this many readings. */
const READINGS_TO_CONFIRM = 12;
/** A rise at more than this many times the port's speed is a fault of the counter, whatever speed was entered. */
const MAX_SPEED_ERROR = 1000;
/** One rise on its own is named only up to this many times the port's speed. */
const MAX_SINGLE_SPEED_ERROR = 10;

/** `readings` should begin before the period, so that a standstill that began there is seen whole. */
export function* refusedSymptoms(
  { site: { zone } }: Subject,
  readings: RawReading[],
  doubts: RecordedDoubt[],
  facts: StatedFacts[],
): Generator<Omit<Symptom, "port">> {
  const indexOf = new Map(readings.map(({ timeMs }, at) => [timeMs, at]));
  const rises = doubts.flatMap(
    (doubt) => (doubt.kind === "refused" && keptRise(readings, indexOf.get(doubt.toMs), doubt, facts)) || [],
  );
  const total = (some: RefusedRise[]) => formatSize(some.reduce((sum, { bytes }) => sum + bytes, 0n));
  const dayStart = (timeMs: number) => startOfDay(dayAt(timeMs, zone), zone);
  const stoodStill = (rise: RefusedRise) =>
    rise.fromMs - rise.sinceMs > LONGEST_CACHE_MS && fits(rise.bytes, 2 * rise.speedBps, rise.toMs - rise.sinceMs);

  const frozen = rises.filter(stoodStill);
  if (frozen[0]) {
    const { sinceMs, fromMs } = frozen[0];
    yield {
      kind: "frozen",
      evidence: `a counter stood still for ${formatDuration(fromMs - sinceMs)} from ${formatLocalTime(sinceMs, zone)} while the port was up, and then caught up. ${total(frozen)} was refused`,
      cure: { stated: { accept_refused: true }, fromMs: dayStart(sinceMs), untilMs: frozen.at(-1)?.toMs },
      remedy: (remeter) => `Run ${remeter}`,
    };
  }

  const within = (times: number) => (rise: RefusedRise) =>
    fits(rise.bytes, times * rise.speedBps, rise.toMs - rise.fromMs);
  const fast = rises.filter((rise) => !stoodStill(rise) && within(MAX_SPEED_ERROR)(rise));
  if (!fast[0] || (fast.length < 3 && !fast.some(within(MAX_SINGLE_SPEED_ERROR)))) return;
  const rateBps = fast.reduce(
    (most, { bytes, fromMs, toMs }) => Math.max(most, (Number(bytes) * 8000) / (toMs - fromMs)),
    0,
  );
  const roundBps = 10 ** Math.ceil(Math.log10(rateBps));
  yield {
    kind: "too-fast",
    evidence: `${counted(fast.length, "rise")} of up to ${formatSpeed(Math.round(rateBps / 1e5) * 1e5)} had to be refused, because the port's speed is taken as ${formatSpeed(fast[0].speedBps)}. ${total(fast)} was not metered`,
    cure: { stated: { max_speed: formatSpeed(roundBps).replace(" ", "") }, fromMs: dayStart(fast[0].fromMs) },
    remedy: (remeter) =>
      `If the line's speed was entered too low, correct it with \`linemeter lines change\`. If the port is faster than it was sold, run ${remeter}`,
  };
}

/** Undefined unless the counter rose while the port was up, on the same unit, and did not go back. */
function keptRise(
  readings: RawReading[],
  at: number | undefined,
  doubt: RecordedDoubt,
  stated: StatedFacts[],
): RefusedRise | undefined {
  const facts = factsAt(stated, doubt.toMs);
  const column = (doubt.direction === "down") === facts.swap ? "upOctets" : "downOctets";
  const [before, raw] = at === undefined ? [] : [readings[at - 1], readings[at]];
  const [from, to] = [before?.[column], raw?.[column]];
  if (at === undefined || !before || !raw || !from || !to || to <= from || facts.clearsOnRead) return undefined;
  if (isNotUp(before.status) || isAnotherUnit(before, raw, null)) return undefined;
  const later = readings.slice(at + 1, at + 1 + READINGS_TO_CONFIRM).flatMap((each) => each[column] || []);
  if (later.length === 0 || later.some((value) => value >= from && value < to)) return undefined;

  let since = at - 1;
  while (readings[since - 1]?.[column] === from && !isNotUp(readings[since - 1]?.status ?? null)) since--;
  return {
    bytes: to - from,
    sinceMs: readings[since]?.timeMs ?? before.timeMs,
    fromMs: before.timeMs,
    toMs: raw.timeMs,
    speedBps: judgedSpeed(shownSpeed(raw), raw, facts),
  };
}
