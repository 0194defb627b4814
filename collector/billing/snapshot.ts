import { setImmediate as nextTurn } from "node:timers/promises";
import { pathFrom } from "../../config/settings.ts";
import { openLedger } from "../ledger/ledger.ts";
import type { Site } from "../site/site.ts";

/** The site as it stood at one moment, for reading only, through a connection of its own. */
export interface Snapshot extends Site {
  nowMs: number;
  /** Ends long work at its next pause. */
  stopping?: AbortSignal;
}

/** However long `work` takes, it sees one ledger, and the site's own connection stays free for others. */
export async function withSnapshot<Result>(
  site: Site,
  { nowMs, stopping }: Pick<Snapshot, "nowMs" | "stopping">,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  const ledger = openLedger(pathFrom(site.settings, site.settings.data_dir));
  try {
    return await ledger.readSlowly(() => work({ ...site, ledger, nowMs, stopping }));
  } finally {
    ledger.close();
  }
}

const SLICE_MS = 15;
const SLICE_ITEMS = 1000;

/**
 * Gathers the steps of a long calculation into slices, and lets the event loop run between them.
 * A step that has nothing to give yields an empty list, so that a long search pauses too.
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
