// Chooses the batches for one request: the oldest in the queue, or kept ones that the collector's ledger lacks.
import { expandedBytes, type Position, type SpoolState } from "../protocol.ts";
import { clockSetting, clockStepMs } from "./clock.ts";
import type { Kept } from "./kept.ts";
import type { Entry, Spool } from "./spool.ts";

/** Requests are kept small, so that a backlog blocks neither the link nor the collector's other agents. */
const REQUEST_BYTES = 900_000;
const REQUEST_EXPANDED_BYTES = 4_000_000;

export interface Shipment {
  batches: Buffer[];
  clockStepsMs: number[];
  position: Position;
  /** The spool as it will be once these are acknowledged. */
  left: SpoolState;
  setAside(at: number, cause: string): Promise<void>;
  /** `refused` holds the places of those that were set aside. */
  acknowledge(refused: Map<number, string>, keep: boolean): Promise<void>;
}

/** Returns a test of whether each further batch fits into one request. The first always does. */
function requestRoom(): (batch: Buffer) => boolean {
  let [count, bytes, expanded] = [0, 0, 0];
  return (batch) => {
    bytes += batch.length;
    expanded += expandedBytes(batch);
    return count++ === 0 || (bytes <= REQUEST_BYTES && expanded <= REQUEST_EXPANDED_BYTES);
  };
}

export async function fromQueue(spool: Spool, kept: Kept, maxBatches: number): Promise<Shipment> {
  const fits = requestRoom();
  const loaded: { entry: Entry; batch: Buffer }[] = [];
  for (const entry of spool.entries.slice(0, maxBatches)) {
    const batch = await spool.read(entry);
    if (!batch) continue;
    if (!fits(batch)) break;
    loaded.push({ entry, batch });
  }
  const [first, after, clock] = [kept.issue(loaded.length), kept.last(), clockSetting()];
  const numbered = loaded.map((each, at) => ({ ...each.entry, ...each, number: first + at }));
  return {
    batches: loaded.map(({ batch }) => batch),
    clockStepsMs: loaded.map(({ entry }) => clockStepMs(entry.clock, clock)),
    position: { spool: kept.id, after, through: numbered.at(-1)?.number ?? after },
    left: spool.state(loaded.map(({ entry }) => entry)),
    setAside: async (at, cause) => loaded[at] && spool.setAside(loaded[at].entry, cause),
    async acknowledge(refused, keep) {
      const stored = numbered.filter((_, at) => !refused.has(at));
      if (keep) await kept.add(stored);
      await spool.remove(stored.map(({ entry }) => entry));
    },
  };
}

export async function fromKept(spool: Spool, kept: Kept, after: number, maxBatches: number): Promise<Shipment> {
  const { batches: next, gap } = await kept.after(after);
  const fits = requestRoom();
  const covered = next.slice(0, maxBatches).filter(({ batch }) => fits(batch));
  const loaded = covered.filter(({ number }) => !kept.passedOver.has(number));
  const through = gap?.through ?? covered.at(-1)?.number ?? after;
  // Until the last of them is stored, the ledger must not take this agent's readings to be complete.
  const oldestMs = through < kept.last() ? (gap?.toMs ?? covered.at(-1)?.firstMs) : undefined;
  const queue = spool.state();
  return {
    batches: loaded.map(({ batch }) => batch),
    // The collector has accepted their times once already.
    clockStepsMs: [],
    position: { spool: kept.id, after, through, gap: gap && { fromMs: gap.fromMs, toMs: gap.toMs } },
    left: { ...queue, oldestMs: oldestMs ?? queue.oldestMs },
    async setAside(at, cause) {
      if (!loaded[at]) return;
      kept.passedOver.add(loaded[at].number);
      await spool.setAsideKept(loaded[at], cause);
    },
    acknowledge: async () => kept.passedOver.clear(),
  };
}
