// Tunes V8 for a service, whose work comes in rounds. It may be started as plain `node`, so the flags are set from within.
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

/** Enough for a large chassis's rows to die young. Later versions of V8 would go far beyond it. */
const YOUNG_BYTES = 16 * 2 ** 20;

/** Comes before the service's code is loaded, since loading it would grow the young heap to its largest. */
export function prepareHeap(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  // What first polls make is kept, so V8 would go on to put every poll's rows in the old heap.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // Left alone, the old heap grows fourfold between collections. Even at 50%, V8 shrinks it after each round, and
  // drops compiled code as it does.
  setFlagsFromString("--heap-growing-percent=25");
  // Code that rests between rounds would be thrown away, and compiled again for each.
  setFlagsFromString("--no-flush-bytecode");
  // With so little to copy, extra threads cost more than they save.
  setFlagsFromString("--no-parallel-scavenge");
}

/** The young heap shrinks to its least between rounds, and its bounds are fixed at start. Only its growth can be steered. */
export function steerYoungHeap(): void {
  new PerformanceObserver(() => {
    const young = getHeapSpaceStatistics().find((space) => space.space_name === "new_space");
    const bytes = young ? young.space_used_size + young.space_available_size : YOUNG_BYTES;
    setFlagsFromString(`--semi-space-growth-factor=${Math.max(1, Math.floor(YOUNG_BYTES / bytes))}`);
  }).observe({ type: "gc" });
}
