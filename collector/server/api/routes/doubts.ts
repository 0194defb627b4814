import type { DoubtKind } from "../../../metering/doubts.ts";
import type { LineDoubt } from "../../../readings/doubts.ts";
import type { Caller } from "../caller.ts";

/**
 * A raw counter also holds what a port carried for its earlier holders, so an ISP is told of these doubts without
 * their figures. Null marks the kinds that give none.
 */
const WITHOUT_COUNTERS: Record<DoubtKind, string | null> = {
  held: "A reading did not follow from the last good one. It was held, and counts nothing.",
  refused: "A reading rose by more than the port could carry. It was held, and counts nothing.",
  released: "The next reading settled whether a held one was true.",
  fell: "The counter fell, and counts on from there.",
  "came-back": "A step counts nothing: it may be the old count coming back.",
  "taken-back": "A rise was overstated, and was taken back.",
  restart: null,
  gap: null,
  unmetered: null,
  "may-have-lapped": null,
};

export function showDoubt({ isp }: Caller, doubt: LineDoubt) {
  const plain = isp === null ? null : WITHOUT_COUNTERS[doubt.kind];
  return { ...doubt, from: doubt.fromMs, to: doubt.toMs, ...(plain && { detail: plain, bytes: null }) };
}
