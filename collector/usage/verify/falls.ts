// Looks for a pattern in the times at which a port's counters fall.
import { formatDuration, formatSize, groupDigits, HOUR_MS, larger, MINUTE_MS } from "../../../common/units.ts";
import type { StatedFacts } from "../../ledger/counter-facts.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import { COUNTER_RANGE } from "../../metering/step.ts";
import { formatLocalTime } from "../../rules/calendar.ts";
import { DIRECTIONS } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import { command } from "./commands.ts";
import { type Pair, pairsOf } from "./pairs.ts";
import type { Subject } from "./subject.ts";
import type { Symptom } from "./symptom.ts";

type Found = Omit<Symptom, "port"> | undefined;

/** Patterns are judged on this many polls at a time, so that a fault which begins or ends in the period is dated. */
const BLOCK_POLLS = 96;
const MIN_POLLS = 24;
/** Independent amounts fall on half of the polls, and a bin of three polls on a third. */
const MIN_FALL_SHARE = 0.4;
/** A counter that accumulates sets a new high at most polls, even if two agents' clocks shuffle its readings. */
const MAX_NEW_HIGH_SHARE = 0.3;
const REGULAR_SHARE = 0.85;
const BEATS_MS = [60, 30, 15, 10, 5].map((minutes) => minutes * MINUTE_MS);
/** Each clearing loses part of a poll, so this share of clearings loses about one byte in a hundred. */
const MAX_CLEARED_SHARE = 0.02;
const RANGE_32 = COUNTER_RANGE[32];

export function fallSymptom(subject: Subject, readings: RawReading[], facts: StatedFacts[]): Found {
  const all = pairsOf(readings, facts);
  const pairs = all.filter((pair) => !pair.clearsOnRead);
  return (
    noLongerClears(
      all.filter((pair) => pair.clearsOnRead),
      facts,
    ) ??
    clearsOnRead(subject, pairs) ??
    fixedBins(pairs) ??
    wrapsAt32(subject, pairs) ??
    frozenOn32Bits(subject, pairs) ??
    tooFastFor32Bits(pairs) ??
    oftenCleared(pairs)
  );
}

const shareOf = <Item>(items: Item[], test: (item: Item, at: number) => boolean) =>
  items.filter(test).length / (items.length || 1);
const leadFell = (pair: Pair) => pair.lead.fell;
const percent = (share: number) => `${Math.round(100 * share)}%`;

/** The last block takes in what is left over. */
function blocksOf(pairs: Pair[]): Pair[][] {
  const count = pairs.length < MIN_POLLS ? 0 : Math.max(1, Math.floor(pairs.length / BLOCK_POLLS));
  return Array.from({ length: count }, (_, at) =>
    pairs.slice(at * BLOCK_POLLS, at === count - 1 ? undefined : (at + 1) * BLOCK_POLLS),
  );
}

function accumulates(block: Pair[]): boolean {
  let high = 0n;
  const isNewHigh = ({ lead: { to } }: Pair) => {
    if (to <= high) return false;
    high = to;
    return true;
  };
  return shareOf(block, isNewHigh) > MAX_NEW_HIGH_SHARE;
}

function clearsOnRead({ period }: Subject, pairs: Pair[]): Found {
  const blocks = blocksOf(pairs);
  const alternates = (block: Pair[]) =>
    shareOf(block, (pair, at) => pair.lead.fell !== block[at - 1]?.lead.fell) > REGULAR_SHARE;
  const shows = blocks.map(
    (block) => shareOf(block, leadFell) >= MIN_FALL_SHARE && !alternates(block) && !accumulates(block),
  );
  const [first, last] = [shows.indexOf(true), shows.lastIndexOf(true)];
  if (first < 0 || shareOf(shows.slice(first, last + 1), Boolean) < 0.5) return undefined;

  // The fault may begin or end in a block next to these. Stated for a counter that accumulates, it would bill far too
  // much, so its times are those of its first and last fall.
  const falls = blocks
    .slice(Math.max(0, first - 1), last + 2)
    .flat()
    .filter(leadFell);
  const fromMs =
    falls[0] === pairs.find(leadFell) && pairs.findIndex(leadFell) < 8 && !isLargeDrop(falls[0])
      ? period.startMs
      : (falls[0]?.fromMs ?? 0);
  const isOngoing = pairs.length - pairs.findLastIndex(leadFell) < 8 && last >= blocks.length - 2;
  const share = shareOf(blocks.slice(first, last + 1).flat(), leadFell);
  return {
    kind: "clears-on-read",
    evidence: `the counter fell on ${percent(share)} of the polls and never built up, so it shows only the bytes since the last poll`,
    cure: { stated: { clears_on_read: true }, fromMs, untilMs: isOngoing ? undefined : falls.at(-1)?.toMs },
    remedy: (remeter) => `Run ${remeter}. Nothing else may poll these counters, or its reads will take bytes away`,
  };
}

/** A fall from a count that had been accumulating. */
function isLargeDrop(pair: Pair | undefined): boolean {
  return pair !== undefined && pair.lead.from > 50n * pair.lead.to;
}

/** A counter that accumulates, but is metered as one that clears on read, bills its whole count at every poll. */
function noLongerClears(pairs: Pair[], facts: StatedFacts[]): Found {
  const block = blocksOf(pairs).find((each) => shareOf(each, leadFell) < MIN_FALL_SHARE / 4 && accumulates(each));
  const fromMs = block?.[0]?.toMs;
  const stated = fromMs && facts.find((each) => factsAt([each], fromMs).clearsOnRead);
  if (!block || !stated) return undefined;
  const withdraw = command("remeter withdraw", [String(stated.id)], ["--reason", "The counters accumulate"]);
  return {
    kind: "no-longer-clears",
    evidence: `the counter rose on ${percent(1 - shareOf(block, leadFell))} of ${block.length} polls from ${new Date(fromMs).toISOString()}, but is metered as one that clears on read`,
    remedy: () => `Run ${withdraw}. If it held for a time, state it again with --through`,
  };
}

const isClearing = ({ lead }: Pair) => lead.fell && 10n * lead.to < 9n * lead.from;

function fixedBins(pairs: Pair[]): Found {
  const times = pairs.filter(isClearing).map(({ toMs }) => toMs);
  const gaps = times.slice(1).map((timeMs, at) => timeMs - (times[at] ?? 0));
  if (gaps.length < 8) return undefined;
  const pollMs = pairs.map(({ fromMs, toMs }) => toMs - fromMs).sort((a, b) => a - b)[pairs.length >> 1] ?? 0;
  const beatMs = BEATS_MS.find((beat) => {
    // A poll sees the fall at the next reading, so a beat that is no whole number of polls is seen up to a poll off.
    const polls = beat / pollMs;
    const slackMs = pollMs * (Math.abs(polls - Math.round(polls)) < 0.05 ? 0.25 : 1);
    const isOnBeat = (gapMs: number, beats: number) => beats > 0 && Math.abs(gapMs - beats * beat) < slackMs;
    const isRegular = shareOf(gaps, (gap) => isOnBeat(gap, Math.round(gap / beat))) >= REGULAR_SHARE;
    return polls > 1.9 && isRegular && shareOf(gaps, (gap) => isOnBeat(gap, 1)) >= 0.5;
  });
  if (beatMs === undefined) return undefined;
  return {
    kind: "fixed-bins",
    evidence: `the counter started again ${groupDigits(times.length)} times, every ${formatDuration(beatMs)}, so the end of each interval is not metered`,
    remedy: () =>
      "Give the device a profile that reads a lifetime counter, or that adds up completed bins with `bins`. The bytes already missed were never read",
  };
}

/** The falls of one counter alone that look like 32-bit wraps, as the bytes that such a wrap would have carried. */
function lookLikeWraps(pairs: Pair[], direction: "down" | "up"): { sizes: bigint[]; largestStep: bigint } {
  const other = direction === "down" ? "up" : "down";
  const largestStep = pairs.reduce((most, pair) => larger(most, pair[direction].added), 0n);
  const sizes = pairs.flatMap((pair, at) => {
    const { fell, from, to } = pair[direction];
    const cameBack = (pairs[at + 1]?.[direction].to ?? 0n) >= from && to > from / 2n;
    return fell && !cameBack && !pair[other].fell && from < RANGE_32 && to > 0n ? [RANGE_32 - from + to] : [];
  });
  return { sizes: sizes.filter((size) => size <= 3n * largestStep), largestStep };
}

function wrapsAt32({ period }: Subject, all: Pair[]): Found {
  const pairs = all.filter(({ bits }) => bits === 64);
  const sizes = (["down", "up"] as const).flatMap((direction) =>
    shareOf(pairs, (pair) => pair[direction].to >= RANGE_32) > 0.05 ? [] : lookLikeWraps(pairs, direction).sizes,
  );
  const countable = sizes.filter((size) => size < RANGE_32 / 2n);
  if (countable.length === 0) return undefined;
  const lost = formatSize(countable.reduce((sum, size) => sum + size));
  return {
    kind: "wraps-at-32",
    evidence: `a 64-bit counter stays under 2^32, and fell from just under it ${counted(countable.length, "time")}. About ${lost} was not metered`,
    cure: { stated: { wraps_at: "32" }, fromMs: period.startMs },
    remedy: (remeter) => `Run ${remeter}`,
  };
}

/** An idle line starts again with an ordinary step. A frozen counter makes one that is unlike any other, and no clearing. */
function frozenOn32Bits({ site }: Subject, pairs: Pair[]): Found {
  const moved = ({ from, to }: Pair["lead"]) => (to - from + RANGE_32) % RANGE_32;
  const steady = pairs.filter(({ bits, stillMs }) => bits === 32 && stillMs < HOUR_MS);
  const [down = 0n, up = 0n] = DIRECTIONS.map(
    (way) => 2n * steady.reduce((most, each) => larger(most, each[way].added), 0n),
  );
  const isUnlike = (pair: Pair) =>
    (moved(pair.down) > down || moved(pair.up) > up) && (pair.down.to > down || pair.up.to > up);
  const ended = pairs.find((pair) => pair.bits === 32 && pair.stillMs >= HOUR_MS && isUnlike(pair));
  if (!ended || steady.length < MIN_POLLS) return undefined;
  return {
    kind: "frozen",
    evidence: `the 32-bit counters stood still for ${formatDuration(ended.stillMs)} until ${formatLocalTime(ended.fromMs, site.zone)} while the port was up, and then jumped. Any whole wraps in that time were not metered`,
    remedy: () =>
      "Restart or update the device's SNMP service, and use a profile with 64-bit counters if it has any. The missing bytes were never read",
  };
}

function tooFastFor32Bits(pairs: Pair[]): Found {
  const narrow = pairs.filter(({ bits, down, up }) => bits === 32 || (down.from < RANGE_32 && up.from < RANGE_32));
  const large = (["down", "up"] as const).flatMap((direction) => {
    const { sizes, largestStep } = lookLikeWraps(narrow, direction);
    return largestStep >= RANGE_32 / 3n ? sizes.filter((size) => size >= RANGE_32 / 2n) : [];
  });
  if (large.length < 2 || narrow.length < 0.95 * pairs.length) return undefined;
  return {
    kind: "too-fast-for-32-bits",
    evidence: `a 32-bit counter moved through more than half its range in one poll ${large.length} times, and those polls were not metered`,
    remedy: () =>
      "Poll the device more often, or use a profile with 64-bit counters. The bytes already missed were never read",
  };
}

function oftenCleared(pairs: Pair[]): Found {
  // A spike's end, and a dip that the counter comes back from, lose nothing.
  const isLasting = (pair: Pair, at: number) =>
    isClearing(pair) &&
    pair.lead.to < (pairs[at - 1]?.lead.from ?? 0n) &&
    (pairs[at + 1]?.lead.to ?? 0n) < pair.lead.from;
  const share = shareOf(pairs, isLasting);
  if (share <= MAX_CLEARED_SHARE || share * pairs.length < 8) return undefined;
  return {
    kind: "often-cleared",
    evidence: `the counter was cleared in ${percent(share)} of the polls, and the bytes just before each clearing are not metered`,
    remedy: () =>
      "Look for a line that keeps retraining, or for a system that clears counters. Polling more often loses less",
  };
}
