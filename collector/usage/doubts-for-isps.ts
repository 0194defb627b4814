import type { DoubtKind } from "../metering/doubts.ts";
import type { LineDoubt } from "../readings/doubts.ts";

/**
 * A raw counter includes the traffic of the port's earlier lines, which may be another ISP's. An ISP therefore sees
 * these texts in place of a doubt's figures. Null marks the kinds that show no counter.
 */
const WITHOUT_COUNTERS: Record<DoubtKind, string | null> = {
  held: "A reading did not follow from the last good one. It was held, and counts nothing.",
  refused: "A reading rose by more than can be believed. It was held, and counts nothing.",
  released: "The next reading decided whether a held one was true.",
  fell: "The counter fell, and counts on from there.",
  "came-back": "A step counts nothing: it may be the old count coming back.",
  "taken-back": "A rise was overstated, and was taken back.",
  cleared: "Both counters were cleared at once, so the bytes shown since then count.",
  accepted: "A rise counts because staff accepted the port's refused steps.",
  "changed-sides": null,
  restart: null,
  gap: null,
  unmetered: null,
  "may-have-lapped": null,
};

export function doubtForIsp(doubt: LineDoubt): LineDoubt {
  const detail = WITHOUT_COUNTERS[doubt.kind];
  return detail === null ? doubt : { ...doubt, detail, bytes: null };
}
