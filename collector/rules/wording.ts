// Pieces of the notes that show a record's working.
import type { Decimal } from "decimal.js";
import { DAY_MS, Exact, formatSpeed, groupDigits, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { remembered } from "./calendar.ts";
import { plainDollars } from "./figures.ts";

/** Unrounded, since a rate may be finer than a cent. */
export function dollars(amount: Decimal): string {
  return `$${groupDigits(plainDollars(amount))}`;
}

export function counted(count: bigint | number | string, noun: string): string {
  return `${groupDigits(count)} ${noun}${String(count) === "1" ? "" : "s"}`;
}

// A few speeds and limits serve all lines.
export const speedWords = remembered(formatSpeed);
export const bytesWords = remembered((bytes: bigint) => counted(bytes, "byte"));

/** To the millisecond, as `36h 5m`, so that the arithmetic can be checked. */
export function exactDuration(ms: number): string {
  const parts = [
    [Math.floor(ms / HOUR_MS), "h"],
    [Math.floor(ms / MINUTE_MS) % 60, "m"],
    [(ms % MINUTE_MS) / 1000, "s"],
  ] as const;
  return parts.flatMap(([count, unit]) => (count > 0 ? [`${count}${unit}`] : [])).join(" ") || "0m";
}

/** Credited time as days, to six places. Amounts are worked from the time itself. */
export function asDays(ms: Decimal): string {
  return new Exact(ms).dividedBy(DAY_MS).toDecimalPlaces(6).toFixed();
}
