// Makes room in a full spool by taking polls out from between others. Counters are cumulative, so the readings
// on either side still prove every byte: what is lost is detail, and the oldest goes first.
import { createHash } from "node:crypto";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { openBatch, type Poll, sealBatch, unpackPoll } from "../protocol.ts";
import { CLOCK_JITTER_MS, FULL_BATCH_BYTES } from "./batcher.ts";
import { clockStepMs } from "./clock.ts";
import type { Entry, Spool } from "./spool.ts";

/** Thinning stops at this fullness, so that it is not needed again at the next poll. */
const ROOMY = 0.85;
const OLDER_SHARE = 0.75;
/** Level n keeps about one poll in 2^n. Up to this one, polls on either side of a wrap or a reset are all kept. */
const LAST_EXACT_LEVEL = 5;
const LAST_LEVEL = 20;

/** As much of a poll as it takes to judge whether it can go. */
interface Trace {
  entry: Entry;
  at: number;
  startedMs: number;
  readings: number;
  /** Differs when a port, a counter's width or presence, or a discontinuity time does. */
  shape: string;
  /** Every figure that should only rise. */
  rising: BigUint64Array;
}

function traceOf({ readings, startedMs }: Poll, entry: Entry, at: number): Trace {
  const rising = new BigUint64Array(readings.length * 2 + 1);
  let shape = "";
  for (const [row, { port, bits, discontinuityTicks, downOctets, upOctets }] of readings.entries()) {
    shape += `${port} ${bits} ${discontinuityTicks} ${downOctets === null} ${upOctets === null}\n`;
    rising[row * 2] = downOctets ?? 0n;
    rising[row * 2 + 1] = upOctets ?? 0n;
  }
  rising[readings.length * 2] = BigInt(readings[0]?.uptimeTicks ?? 0);
  shape = createHash("sha256").update(shape).digest("base64");
  return { entry, at, startedMs, readings: readings.length, shape, rising };
}

function risesPlainly(from: Trace, to: Trace): boolean {
  return from.shape === to.shape && from.rising.every((figure, at) => figure <= (to.rising[at] ?? 0n));
}

async function packedPolls(spool: Spool, entry: Entry, visit?: (poll: Poll, at: number) => void) {
  const batch = await spool.read(entry);
  try {
    const packed = batch && openBatch(batch);
    for (const [at, poll] of (packed ?? []).entries()) visit?.(unpackPoll(poll), at);
    return packed;
  } catch (error) {
    await spool.setAside(entry, messageOf(error));
    return undefined;
  }
}

/** The polls that can go from each sound entry, with their counts of readings. A device's first and last stay. */
async function choose(spool: Spool, older: Entry[], level: number, stopping: AbortSignal) {
  const spare = new Map<Entry, Map<number, number>>();
  const runs = new Map<string, { kept: Trace; middle?: Trace }>();
  for (const entry of older) {
    if (stopping.aborted) break;
    spare.set(entry, new Map());
    const sound = await packedPolls(spool, entry, (poll, at) => {
      // Only a like poll can stand in for another: a failed or partial one cannot for a whole one.
      const key = `${poll.outcome} ${poll.readings.length} ${poll.device}`;
      const next = traceOf(poll, entry, at);
      const run = runs.get(key);
      if (!run) return void runs.set(key, { kept: next });
      const { kept, middle } = run;
      run.middle = next;
      if (!middle) return;
      const near = next.startedMs - kept.startedMs <= poll.intervalMs * (2 ** level + 0.5);
      if (near && (level > LAST_EXACT_LEVEL || (risesPlainly(kept, middle) && risesPlainly(middle, next)))) {
        spare.get(middle.entry)?.set(middle.at, middle.readings);
      } else run.kept = middle;
    });
    if (!sound) spare.delete(entry);
  }
  return spare;
}

/** Entries on their way to being one. `spared` counts the polls left out, and `gone` their readings. */
interface Joined {
  sources: Entry[];
  packed: Buffer[];
  bytes: number;
  spared: number;
  gone: number;
}

/** Writes the entries again without their spare polls, small ones joined. Gives the number of readings taken out. */
async function rewrite(spool: Spool, spare: Map<Entry, Map<number, number>>, stopping: AbortSignal): Promise<number> {
  const fresh = (): Joined => ({ sources: [], packed: [], bytes: 0, spared: 0, gone: 0 });
  let [group, thinned] = [fresh(), 0];
  const flush = async () => {
    const { sources, packed, spared, gone } = group;
    const [first] = sources;
    group = fresh();
    if (!first || (sources.length === 1 && spared === 0)) return;
    const readings = Math.max(0, sources.reduce((sum, source) => sum + source.readings, 0) - gone);
    await spool.replace(sources, { ...first, readings }, await sealBatch(packed));
    thinned += gone;
  };
  for (const [entry, polls] of spare) {
    if (stopping.aborted) break;
    const kept = (await packedPolls(spool, entry))?.filter((_, at) => !polls.has(at));
    if (!kept) continue;
    const bytes = kept.reduce((sum, packed) => sum + packed.length, 0);
    const { clock } = group.sources[0] ?? entry;
    const sameClock = clock.boot === entry.clock.boot && Math.abs(clockStepMs(clock, entry.clock)) <= CLOCK_JITTER_MS;
    if (!sameClock || group.bytes + bytes > FULL_BATCH_BYTES) await flush();
    group.sources.push(entry);
    // Copies, since a slice would keep all of its batch in memory.
    group.packed.push(...kept.map((packed) => Buffer.from(packed)));
    group.bytes += bytes;
    group.spared += polls.size;
    for (const readings of polls.values()) group.gone += readings;
  }
  await flush();
  return thinned;
}

/** Never the newest. */
function olderEntries(spool: Spool): Entry[] {
  let room = spool.state().bytes * OLDER_SHARE;
  return spool.entries.slice(0, -1).filter((entry) => {
    room -= entry.bytes;
    return room + entry.bytes > 0;
  });
}

/** Gives the function that makes room when the spool is full. Nothing else may take from the spool while it runs. */
export function createThinner(spool: Spool, log: Log): (stopping: AbortSignal) => Promise<void> {
  let level = 0;
  return async (stopping) => {
    if (spool.fullness < ROOMY / 2) level = 0;
    if (spool.fullness <= 1) return;
    let thinned = 0;
    for (; !stopping.aborted; level++) {
      thinned += await rewrite(spool, await choose(spool, olderEntries(spool), level, stopping), stopping);
      if (spool.fullness <= ROOMY || level === LAST_LEVEL) break;
    }
    // Only a spool too small for a few polls of each device is still full.
    while (!stopping.aborted && spool.fullness > 1 && spool.entries.length > 1) {
      const oldest = spool.entries.slice(0, 1);
      thinned += oldest[0]?.readings ?? 0;
      await spool.remove(oldest);
    }
    if (thinned === 0) return;
    await spool.noteThinned(thinned);
    log.warn(
      { readings: thinned, keptOneIn: 2 ** level },
      "the spool is full, so its oldest readings were thinned; restore the link, or raise spool.limit",
    );
  };
}
