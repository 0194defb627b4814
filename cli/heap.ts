// Tunes V8's heap for a service that works in bursts, one for each poll interval. The flags are set at run time,
// because the service may be started with plain `node`.
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const MB = 2 ** 20;

export interface HeapSizes {
  /** Large enough that the rows of a big chassis's poll are collected young. Newer versions of V8 would go much further. */
  youngBytes: number;
  /** The old generation is collected once it has grown by this share of what was alive, and by at least `bytes`. */
  oldGrowth: { share: number; bytes: number };
}

/** An agent may run on a small machine. A collector's garbage lives longer, so a small heap would cost it CPU time. */
export const AGENT_HEAP: HeapSizes = { youngBytes: 12 * MB, oldGrowth: { share: 0.2, bytes: 8 * MB } };
const COLLECTOR_HEAP: HeapSizes = { youngBytes: 16 * MB, oldGrowth: { share: 0.5, bytes: 32 * MB } };

/** Call this before loading the service's code, which would otherwise grow the young generation to its maximum. */
export function prepareHeap(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  // Objects from the first polls stay alive, which would make V8 allocate every later poll's rows in the old
  // generation.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // Incremental marking also lets V8 compact an idle heap, three times after every poll. That discards compiled code,
  // and doubles an agent's CPU time at five minutes. Without it, a full collection pauses for about a tenth of a second.
  setFlagsFromString("--no-incremental-marking");
  // During long synchronous work, which `steerHeap` cannot interrupt, the old generation would grow fourfold.
  setFlagsFromString("--heap-growing-percent=100");
  // Code that is idle between polls would otherwise be discarded and compiled again each time.
  setFlagsFromString("--no-flush-bytecode");
  // Less inlining saves the compiler's time and memory, and the code runs no slower.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
  // Few objects survive a scavenge, so extra threads cost more than they save.
  setFlagsFromString("--no-parallel-scavenge");
}

/** Keeps both generations at their sizes. V8's own limits are fixed at start, so they are steered after each collection. */
export function steerHeap({ youngBytes, oldGrowth }: HeapSizes = COLLECTOR_HEAP): void {
  setFlagsFromString("--expose-gc");
  const collectAll: () => void = runInNewContext("gc");
  let leastOldBytes = Number.POSITIVE_INFINITY;
  new PerformanceObserver(() => {
    // V8 shrinks the young generation to its minimum between polls. This lets it grow straight back.
    const young = youngSpace();
    setFlagsFromString(`--semi-space-growth-factor=${Math.max(1, Math.floor(youngBytes / young.capacity))}`);
    // Left to itself, V8 lets the old generation grow to several times what is alive.
    const oldBytes = getHeapStatistics().used_heap_size - young.used;
    leastOldBytes = Math.min(leastOldBytes, oldBytes);
    if (oldBytes - leastOldBytes < Math.max(oldGrowth.share * leastOldBytes, oldGrowth.bytes)) return;
    collectAll();
    leastOldBytes = getHeapStatistics().used_heap_size;
  }).observe({ type: "gc" });
}

function youngSpace(): { used: number; capacity: number } {
  const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space");
  const used = space?.space_used_size ?? 0;
  return { used, capacity: space ? used + space.space_available_size : Number.POSITIVE_INFINITY };
}
