// Frees space in a full spool by dropping intermediate polls, oldest first. Counters are cumulative, so the readings on
// either side still account for every byte. Only time resolution is lost.
import { createHash } from "node:crypto";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { isAccounting, openBatch, type Poll, sealBatch, unpackPoll } from "../protocol.ts";
import { CLOCK_JITTER_MS, FULL_BATCH_BYTES } from "./batcher.ts";
import { clockStepMs } from "./clock.ts";
import type { Entry, Spool } from "./spool.ts";

/** Thinning stops at this fullness, so that it is not needed again at the next poll. */
const TARGET_FULLNESS = 0.85;
const OLDER_SHARE = 0.75;
/**
 * Level n keeps about one poll in 2^n. Up to this level, the polls on both sides of a counter wrap or reset are kept.
 */
const LAST_EXACT_LEVEL = 5;
const LAST_LEVEL = 20;

/** The parts of a poll needed to decide whether it can be dropped. */
interface PollSummary {
  entry: Entry;
  at: number;
  startedMs: number;
  readings: number;
  /** A hash of the port names, counter widths, which counters are present, and discontinuity times. */
  shape: string;
  /** The values that should only increase: every counter, and the uptime. */
  counters: BigUint64Array;
}

function summarize({ readings, startedMs }: Poll, entry: Entry, at: number): PollSummary {
  const counters = new BigUint64Array(readings.length * 2 + 1);
  let shape = "";
  for (const [row, { port, bits, discontinuityTicks, downOctets, upOctets }] of readings.entries()) {
    shape += `${port} ${bits} ${discontinuityTicks} ${downOctets === null} ${upOctets === null}\n`;
    counters[row * 2] = downOctets ?? 0n;
    counters[row * 2 + 1] = upOctets ?? 0n;
  }
  counters[readings.length * 2] = BigInt(readings[0]?.uptimeTicks ?? 0);
  shape = createHash("sha256").update(shape).digest("base64");
  return { entry, at, startedMs, readings: readings.length, shape, counters };
}

function isContinuous(from: PollSummary, to: PollSummary): boolean {
  return from.shape === to.shape && from.counters.every((value, at) => value <= (to.counters[at] ?? 0n));
}

async function packedPolls(spool: Spool, entry: Entry, onPoll?: (poll: Poll, at: number) => void) {
  const batch = await spool.read(entry);
  try {
    const packed = batch && openBatch(batch);
    for (const [at, poll] of (packed ?? []).entries()) onPoll?.(unpackPoll(poll), at);
    return packed;
  } catch (error) {
    await spool.setAside(entry, messageOf(error));
    return undefined;
  }
}

/**
 * For each readable entry, maps the droppable polls to their reading counts. A device's first and last polls are kept.
 */
async function findDroppable(spool: Spool, older: Entry[], level: number, stopping: AbortSignal) {
  const droppable = new Map<Entry, Map<number, number>>();
  const runs = new Map<string, { kept: PollSummary; middle?: PollSummary }>();
  for (const entry of older) {
    if (stopping.aborted) break;
    droppable.set(entry, new Map());
    const readable = await packedPolls(spool, entry, (poll, at) => {
      if (poll.accounting) return;
      // Compare only polls with the same device, outcome and size, so that a complete poll is never dropped for a
      // partial one.
      const key = `${poll.outcome} ${poll.readings.length} ${poll.device}`;
      const next = summarize(poll, entry, at);
      const run = runs.get(key);
      if (!run) return void runs.set(key, { kept: next });
      const { kept, middle } = run;
      run.middle = next;
      if (!middle) return;
      const near = next.startedMs - kept.startedMs <= poll.intervalMs * (2 ** level + 0.5);
      if (near && (level > LAST_EXACT_LEVEL || (isContinuous(kept, middle) && isContinuous(middle, next)))) {
        droppable.get(middle.entry)?.set(middle.at, middle.readings);
      } else run.kept = middle;
    });
    // A batch with RADIUS records is never rewritten, since a full disk would leave them only in memory.
    if (!readable || readable.some(isAccounting)) droppable.delete(entry);
  }
  return droppable;
}

/** Entries being merged into one batch. `droppedPolls` and `droppedReadings` count what is left out. */
interface MergedBatch {
  sources: Entry[];
  packed: Buffer[];
  bytes: number;
  droppedPolls: number;
  droppedReadings: number;
}

/** Rewrites the entries without their droppable polls, merging small ones. Returns the number of readings dropped. */
async function rewrite(
  spool: Spool,
  droppable: Map<Entry, Map<number, number>>,
  stopping: AbortSignal,
): Promise<number> {
  const fresh = (): MergedBatch => ({ sources: [], packed: [], bytes: 0, droppedPolls: 0, droppedReadings: 0 });
  let [group, thinned] = [fresh(), 0];
  const flush = async () => {
    const { sources, packed, droppedPolls, droppedReadings } = group;
    const [first] = sources;
    group = fresh();
    if (!first || (sources.length === 1 && droppedPolls === 0)) return;
    const readings = Math.max(0, sources.reduce((sum, source) => sum + source.readings, 0) - droppedReadings);
    await spool.replace(sources, { ...first, readings }, await sealBatch(packed));
    thinned += droppedReadings;
  };
  for (const [entry, polls] of droppable) {
    if (stopping.aborted) break;
    const kept = (await packedPolls(spool, entry))?.filter((_, at) => !polls.has(at));
    if (!kept) continue;
    const bytes = kept.reduce((sum, packed) => sum + packed.length, 0);
    const { clock } = group.sources[0] ?? entry;
    const sameClock = clock.boot === entry.clock.boot && Math.abs(clockStepMs(clock, entry.clock)) <= CLOCK_JITTER_MS;
    if (!sameClock || group.bytes + bytes > FULL_BATCH_BYTES) await flush();
    group.sources.push(entry);
    // Copy each poll, because a slice would keep its whole batch in memory.
    group.packed.push(...kept.map((packed) => Buffer.from(packed)));
    group.bytes += bytes;
    group.droppedPolls += polls.size;
    for (const readings of polls.values()) group.droppedReadings += readings;
  }
  await flush();
  return thinned;
}

/** The oldest entries, making up about `OLDER_SHARE` of the spool's bytes. Never includes the newest. */
function olderEntries(spool: Spool): Entry[] {
  let room = spool.state().bytes * OLDER_SHARE;
  return spool.entries.slice(0, -1).filter((entry) => {
    room -= entry.bytes;
    return room + entry.bytes > 0;
  });
}

/** Returns a function that thins the spool if it is full. Nothing else may remove entries while that runs. */
export function createThinner(spool: Spool, log: Log): (stopping: AbortSignal) => Promise<void> {
  let level = 0;
  return async (stopping) => {
    if (spool.fullness < TARGET_FULLNESS / 2) level = 0;
    if (spool.fullness <= 1) return;
    let thinned = 0;
    for (; !stopping.aborted; level++) {
      thinned += await rewrite(spool, await findDroppable(spool, olderEntries(spool), level, stopping), stopping);
      if (spool.fullness <= TARGET_FULLNESS || level === LAST_LEVEL) break;
    }
    // The spool is still full only if it cannot hold a few polls of each device. Drop whole batches, oldest first.
    for (const oldest of spool.entries.slice(0, -1)) {
      if (stopping.aborted || spool.fullness <= 1) break;
      // RADIUS records were answered, so their sender no longer has them.
      const packed = await packedPolls(spool, oldest);
      if (!packed || packed.some(isAccounting)) continue;
      thinned += oldest.readings;
      await spool.remove([oldest]);
    }
    if (thinned === 0) return;
    await spool.noteThinned(thinned);
    log.warn(
      { readings: thinned, keptOneIn: 2 ** level },
      "the spool is full, so its oldest readings were thinned; restore the link, or raise spool.limit",
    );
  };
}
