// How near a line is to its transfer limit.

/** Worst first. `near` runs from 80% through the limit itself; `heading` is projected to pass it. */
export const LEVELS = ["over", "near", "heading", "ok"] as const;
export type Level = (typeof LEVELS)[number];

const NEAR_PERCENT = 80n;

export function levelOf(usedBytes: bigint, projectedBytes: bigint | null, limitBytes: bigint | null): Level {
  if (limitBytes === null) return "ok";
  if (usedBytes > limitBytes) return "over";
  if (usedBytes * 100n >= limitBytes * NEAR_PERCENT) return "near";
  return projectedBytes !== null && projectedBytes > limitBytes ? "heading" : "ok";
}

/** To a tenth, rounded down, so that 100 means that the limit is reached. Null when there is no limit. */
export function percentOfLimit(usedBytes: bigint, limitBytes: bigint | null): number | null {
  return limitBytes ? Number((usedBytes * 1000n) / limitBytes) / 10 : null;
}
