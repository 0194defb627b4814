import { setImmediate as nextTurn } from "node:timers/promises";
import { refuseDuringImport } from "../ledger/imports.ts";
import { connectAgain } from "../ledger/ledger.ts";
import type { Days } from "../ledger/line-days.ts";
import { type UsageReader, usageReaders } from "../ledger/usage-reader.ts";
import type { Site } from "../site/site.ts";

/** A read-only view of the site at one moment, with its own database connection. */
export interface Snapshot extends Site {
  nowMs: number;
  /** Aborts a long calculation at its next pause. */
  stopping?: AbortSignal;
  /** Shares what has been read of a period's usage among the calculations on this snapshot. */
  readerOf?: (days: Days) => UsageReader;
}

/** Runs `work` in one read transaction, so its data stays consistent and the site's main connection stays free. */
export async function withSnapshot<Result>(
  site: Site,
  { nowMs, stopping }: Pick<Snapshot, "nowMs" | "stopping">,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  const ledger = connectAgain(site.ledger);
  try {
    return await ledger.readSlowly(() => {
      refuseDuringImport(ledger);
      return work({ ...site, ledger, nowMs, stopping, readerOf: usageReaders(ledger) });
    });
  } finally {
    ledger.close();
  }
}

const SLICE_MS = 15;
const SLICE_ITEMS = 300;

/**
 * Batches the output of a long calculation into slices, and lets the event loop run between them. A step without
 * results should yield an empty list, so that a long search also pauses.
 */
export async function* inSlices<Item>(snapshot: Snapshot, steps: Iterable<Item[]>): AsyncGenerator<Item[]> {
  let slice: Item[] = [];
  let pauseAt = performance.now() + SLICE_MS;
  for (const step of steps) {
    for (const item of step) slice.push(item);
    if (slice.length < SLICE_ITEMS && performance.now() < pauseAt) continue;
    yield slice;
    await nextTurn();
    snapshot.stopping?.throwIfAborted();
    slice = [];
    pauseAt = performance.now() + SLICE_MS;
  }
  yield slice;
}
