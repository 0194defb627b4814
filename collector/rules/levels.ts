// How near a line is to its transfer limit.

/**
 * Worst first. `near` runs from 80% through the limit itself; `heading` is projected to pass it. `unmetered` takes the place of `ok` for a line whose use is not known.
 */
export const LEVELS = ["over", "near", "heading", "unmetered", "ok"] as const;
export type Level = (typeof LEVELS)[number];

const NEAR_PERCENT = 80n;

export interface UseAndLimit {
  usedBytes: bigint;
  /** The part of the use that counts toward overage. */
  provedBytes: bigint;
  /** Use by the period's end at the average rate so far. Null until an hour has been metered. It is never billed. */
  projectedBytes: bigint | null;
  /** Null when the tariff sets no limit. */
  limitBytes: bigint | null;
}

export function levelOf({ usedBytes, provedBytes, projectedBytes, limitBytes }: UseAndLimit): Level {
  if (limitBytes === null) return "ok";
  if (provedBytes > limitBytes) return "over";
  if (usedBytes * 100n >= limitBytes * NEAR_PERCENT) return "near";
  return projectedBytes !== null && projectedBytes > limitBytes ? "heading" : "ok";
}

/** To a tenth, rounded down, so that 100 means that the limit is reached. Null when there is no limit. */
export function percentOfLimit(usedBytes: bigint, limitBytes: bigint | null): number | null {
  return limitBytes ? Number((usedBytes * 1000n) / limitBytes) / 10 : null;
}

/**
 * The further use at which a line reaches the next whole per cent of its limit. Once over the limit, or with none, it is
 * a per cent of the use so far.
 */
export function bytesToNextPercent({ usedBytes, limitBytes }: Pick<UseAndLimit, "usedBytes" | "limitBytes">): bigint {
  if (!limitBytes || usedBytes > limitBytes) return usedBytes / 100n + 1n;
  if (usedBytes === limitBytes) return 1n;
  const next = (usedBytes * 100n) / limitBytes + 1n;
  return (next * limitBytes + 99n) / 100n - usedBytes;
}
