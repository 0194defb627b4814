// Gathers polls into batches, so that many polls share one compression, one write to disk and one request.
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { type Poll, packPoll, sealBatch } from "../protocol.ts";
import { type ClockSetting, clockSetting, clockStepMs } from "./clock.ts";
import type { Spool } from "./spool.ts";

const BATCH_WINDOW_MS = 1000;
/** The size before compression: about 13,000 readings, which even a poor link can carry in one request. */
export const FULL_BATCH_BYTES = 1_000_000;
/** Two samples of the clock offset differ by less than this, unless the clock was stepped between them. */
export const CLOCK_JITTER_MS = 10_000;
/** RADIUS records cannot be thinned. They are refused while the spool is this full, so that their sender keeps them. */
const MAX_FULLNESS_TO_STORE = 0.75;
const BACKLOG_BATCHES = 200;

interface Group {
  packed: Buffer[];
  bytes: number;
  firstMs: number;
  readings: number;
  clock: ClockSetting;
}

export function createBatcher(spool: Spool, log: Log, onSpooled: () => void) {
  let group: Group | undefined;
  let timer: NodeJS.Timeout | undefined;
  let writing = Promise.resolve();
  let lost = 0;
  const unspooled = new Set<Group>();

  function add(poll: Poll): void {
    let packed: Buffer;
    try {
      packed = packPoll(poll);
    } catch (error) {
      add({ ...poll, outcome: "failed", error: `its readings cannot be sent: ${messageOf(error)}`, readings: [] });
      return;
    }
    const clock = clockSetting();
    if (group && Math.abs(clockStepMs(group.clock, clock)) > CLOCK_JITTER_MS) void flush();
    if (!group) {
      group = { packed: [], bytes: 0, firstMs: Number.POSITIVE_INFINITY, readings: 0, clock };
      unspooled.add(group);
      timer = setTimeout(flush, BATCH_WINDOW_MS);
    }
    group.packed.push(packed);
    group.bytes += packed.length;
    group.readings += poll.accounting?.records.length ?? poll.readings.length;
    group.firstMs = Math.min(group.firstMs, Math.round(poll.startedMs));
    if (group.bytes >= FULL_BATCH_BYTES) void flush();
  }

  async function write(full: Group): Promise<void> {
    const { firstMs, readings, clock } = full;
    try {
      await spool.append({ firstMs, readings, clock }, await sealBatch(full.packed));
    } catch (err) {
      lost++;
      log.error({ err, readings }, "a batch could not be made, and is lost");
    }
    unspooled.delete(full);
    onSpooled();
  }

  /** Resolves when every poll added so far is in the spool. */
  function flush(): Promise<void> {
    clearTimeout(timer);
    const full = group;
    group = undefined;
    if (full) writing = writing.then(() => write(full));
    return writing;
  }

  /** The start time of the oldest poll that is not yet in the spool. */
  function oldestMs(): number | null {
    const [oldest] = unspooled;
    return oldest?.firstMs ?? null;
  }

  /** Writes the polls without waiting for others, and resolves to whether they are on disk. */
  async function store(polls: Poll[]): Promise<boolean> {
    if (spool.fullness > MAX_FULLNESS_TO_STORE || !spool.isOnDisk) return false;
    const lostBefore = lost;
    for (const poll of polls) add(poll);
    // Each batch takes a disk block or more, so they are made larger while they are not being delivered.
    if (spool.entries.length > BACKLOG_BATCHES) await sleep(BATCH_WINDOW_MS / 2);
    await flush();
    return lost === lostBefore && spool.isOnDisk;
  }

  return { add, flush, store, oldestMs };
}
