// A port's readings as the moves of its counters, in which `verify` looks for patterns.
import type { StatedFacts } from "../../ledger/counter-facts.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import { factsAt } from "../../metering/counter-facts.ts";
import { isNotUp } from "../../metering/state.ts";
import { COUNTER_RANGE, isUsable, restartBetween } from "../../metering/step.ts";

/** One counter between two readings in a row. */
interface Move {
  from: bigint;
  to: bigint;
  /** It fell, and the meter did not count a wrap. */
  fell: boolean;
  /** What the meter counted. */
  added: bigint;
}

/** Two readings in a row on a port that was up and did not restart, between which a counter moved. */
export interface Pair {
  fromMs: number;
  toMs: number;
  /** How long both counters had stood still at `fromMs`. */
  stillMs: number;
  bits: 32 | 64;
  down: Move;
  up: Move;
  /** Downstream, or upstream if downstream stood still. */
  lead: Move;
  clearsOnRead: boolean;
}

export function pairsOf(readings: RawReading[], facts: StatedFacts[]): Pair[] {
  const pairs: Pair[] = [];
  let before: RawReading | undefined;
  let stillMs = 0;
  for (const raw of readings) {
    if (!raw.downOctets && !raw.upOctets) continue;
    const from = before;
    const stoodMs = stillMs;
    [before, stillMs] = [raw, 0];
    if (from?.bits !== raw.bits || isNotUp(from.status) || isNotUp(raw.status) || restartBetween(from, raw)) continue;
    const { swap, wrapsAt32, clearsOnRead } = factsAt(facts, raw.timeMs);
    const move = (was: bigint | null, now: bigint | null, added: bigint): Move => {
      if (!isUsable(was, raw.bits) || !isUsable(now, raw.bits)) return { from: 0n, to: 0n, fell: false, added };
      const wrapped = added === COUNTER_RANGE[wrapsAt32 ? 32 : raw.bits] - was + now;
      return { from: was, to: now, fell: now < was && !wrapped, added };
    };
    const down = move(from.downOctets, raw.downOctets, swap ? raw.upAdded : raw.downAdded);
    const up = move(from.upOctets, raw.upOctets, swap ? raw.downAdded : raw.upAdded);
    const lead = down.from === down.to ? up : down;
    if (lead.from === lead.to) stillMs = stoodMs + raw.timeMs - from.timeMs;
    else
      pairs.push({
        fromMs: from.timeMs,
        toMs: raw.timeMs,
        stillMs: stoodMs,
        bits: raw.bits,
        down,
        up,
        lead,
        clearsOnRead,
      });
  }
  return pairs;
}
