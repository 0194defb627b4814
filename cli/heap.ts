// Tunes V8's heap for a service that works in bursts, one for each poll interval. The flags are set at run time,
// because the service may be started with plain `node`.
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

/**
 * Large enough that the rows of a big chassis's poll are collected in the young generation. Newer versions of V8 would
 * grow it much further.
 */
const YOUNG_BYTES = 8 * 2 ** 20;

/** Call this before loading the service's code, which would otherwise grow the young generation to its maximum. */
export function prepareHeap(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  // Objects from the first polls stay alive, which would make V8 allocate every later poll's rows in the old
  // generation.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // By default the old generation grows fourfold between collections. Even at 50%, V8 shrinks it after each burst and
  // discards compiled code in doing so.
  setFlagsFromString("--heap-growing-percent=25");
  // Code that is idle between polls would otherwise be discarded and compiled again each time.
  setFlagsFromString("--no-flush-bytecode");
  // Incremental marking also lets V8 compact an idle heap, three times after every poll. That discards compiled code too,
  // and doubles an agent's CPU time at five minutes. Without it, a rare full collection pauses for about a tenth of a second.
  setFlagsFromString("--no-incremental-marking");
  // Less inlining halves the compiler's work and memory, and the code runs no slower.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
  // Few objects survive a scavenge, so extra threads cost more than they save.
  setFlagsFromString("--no-parallel-scavenge");
}

/**
 * Lets the young generation grow straight back to `YOUNG_BYTES`. V8 shrinks it to its minimum between polls, and its
 * size limits are fixed at start, so only the growth factor can be adjusted.
 */
export function steerYoungHeap(): void {
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find((space) => space.space_name === "new_space");
    const bytes = young ? young.space_used_size + young.space_available_size : YOUNG_BYTES;
    setFlagsFromString(`--semi-space-growth-factor=${Math.max(1, Math.floor(YOUNG_BYTES / bytes))}`);
  }).observe({ type: "gc" });
}
