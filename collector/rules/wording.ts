// Formats the figures in record notes. Notes are stored and compared, so this output must not change.
import type { Decimal } from "decimal.js";
import { quote } from "../../common/failure.ts";
import { DAY_MS, Exact, formatDuration, formatSpeed, groupDigits, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { remembered } from "./calendar.ts";
import { plainDollars } from "./figures.ts";

/** Does not round, since a rate may include fractions of a cent. */
export function dollars(amount: Decimal): string {
  return `$${groupDigits(plainDollars(amount))}`;
}

export function plural(noun: string): string {
  return noun.replace(/(?<=[^aeiou])y$/, "ie").concat("s");
}

export function counted(count: bigint | number | string, noun: string): string {
  return `${groupDigits(count)} ${noun}${String(count) === "1" ? "" : "s"}`;
}

/** Quotes the first few names, and counts the rest. */
export function listed(names: string[], most = 5): string {
  const more = names.length > most ? ` and ${groupDigits(names.length - most)} more` : "";
  return names.slice(0, most).map(quote).join(", ") + more;
}

// Cached, because all lines share a few speeds and limits.
export const speedText = remembered(formatSpeed);
export const bytesText = remembered((bytes: bigint) => counted(bytes, "byte"));

/** Formats a duration without rounding, as `36h 5m`, so that a reader can check the arithmetic. */
export function exactDuration(ms: number): string {
  const parts = [
    [Math.floor(ms / HOUR_MS), "h"],
    [Math.floor(ms / MINUTE_MS) % 60, "m"],
    [(ms % MINUTE_MS) / 1000, "s"],
  ] as const;
  return parts.flatMap(([count, unit]) => (count > 0 ? [`${count}${unit}`] : [])).join(" ") || "0m";
}

/** Credited time in days, to six decimal places. Amounts are calculated from the unrounded time. */
export function asDays(ms: Decimal): string {
  return new Exact(ms).dividedBy(DAY_MS).toDecimalPlaces(6).toFixed();
}

/** How far an agent's clock is off, as `3m behind the collector's`. */
export function describeSkew(skewMs: number): string {
  return `${formatDuration(Math.abs(skewMs))} ${skewMs > 0 ? "ahead of" : "behind"} the collector's`;
}
