// What an ISP can ask to have done to a line.
import { formatSpeed } from "../../common/units.ts";
import type { Day } from "./calendar.ts";

export const REQUEST_KINDS = ["speed", "disconnection"] as const;

export interface Asked {
  kind: (typeof REQUEST_KINDS)[number];
  /** Null for a disconnection. */
  downBps: number | null;
  upBps: number | null;
  /** The first day at the new speed, or the last day in service. */
  day: Day;
}

/**
 * The day on which an approved request takes effect, unless staff name another. An ISP does not pay for the time that
 * staff took to answer: neither for a speed that it did not have yet, nor for a line that it had given up.
 */
export function effectiveDay({ kind, day }: Pick<Asked, "kind" | "day">, today: Day): Day {
  return kind === "speed" && day < today ? today : day;
}

export function describeAsked({ downBps, upBps, day }: Asked): string {
  if (downBps === null || upBps === null) return `disconnection, with ${day} as the last day in service`;
  return `a speed of ${formatSpeed(downBps)} down and ${formatSpeed(upBps)} up from ${day}`;
}
