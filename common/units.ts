// Parses and formats speeds, sizes, durations and money.
import { Decimal } from "decimal.js";
import { refuse } from "./failure.ts";

/** decimal.js with enough precision that values are rounded only explicitly. Halves round away from zero. */
export const Exact = Decimal.clone({ precision: 60, rounding: Decimal.ROUND_HALF_UP, toExpNeg: -60, toExpPos: 60 });

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** Faster than any port. With this bound a day's bytes always fit SQLite's integers. */
export const MAX_SPEED_BPS = 10e12;
const MAX_SIZE_BYTES = 10n ** 18n;

const PREFIXES: Record<string, number> = { "": 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12 };
const NUMBER = String.raw`(?:[1-9]\d{0,2}(?:,\d{3}){1,6}|\d{1,20})(?:\.\d{1,12})?|\.\d{1,12}`;
const QUANTITY = new RegExp(String.raw`^(${NUMBER})\s*([a-z/]*)$`, "i");
const AMOUNT = new RegExp(`^(?:${NUMBER})$`);

function refuseDecimalComma(text: string): void {
  if (/\d,(\d{1,2}|\d{4,})(?![\d,])|^\D*0,\d/.test(text)) {
    refuse(text, "has a comma that may be a decimal mark", "Write decimals with a point, as in 1.5");
  }
}

function split(text: string, what: string, remedy: string): [Decimal, string] {
  refuseDecimalComma(text);
  const [, digits, unit] = QUANTITY.exec(text.trim()) ?? [];
  if (digits === undefined) refuse(text, `is not a ${what}`, remedy);
  if (!unit) refuse(text, "has no unit", remedy);
  return [new Exact(digits.replaceAll(",", "")), unit];
}

/** Bits a second, from `768 kbps`, `1.5Mbps` or `1 Gbit/s`. Prefixes are decimal. */
export function parseSpeed(text: string): number {
  const remedy = "Write a speed such as 768 kbps, 10 Mbps or 1 Gbps";
  const [figure, unit] = split(text, "speed", remedy);
  if (/^[kmgt]?b$/i.test(unit)) refuse(text, "is a size, not a speed", remedy);
  // Accept MBPS and mbps as sloppy spellings of bits, but reject MB/s and MBps, which normally mean bytes.
  if (/^[kKmMgGtT]?B(\/s|\/sec|ps)$/.test(unit) && unit !== "Bps") refuse(text, "may mean bytes a second", remedy);
  const prefix = /^([kmgt]?)(?:bps|b\/s(?:ec)?|bits?(?:\/s(?:ec)?)?)$/i.exec(unit)?.[1];
  if (prefix === undefined) refuse(text, "has an unknown unit", remedy);
  const bps = figure.times(PREFIXES[prefix.toLowerCase()] ?? 1);
  if (!bps.isInteger() || bps.isZero() || bps.gt(MAX_SPEED_BPS)) {
    refuse(text, "is not a whole number of bits a second from 1 bps to 10 Tbps", remedy);
  }
  return bps.toNumber();
}

/** Bytes, from `1001 KB` or `1.5 GB`. Prefixes are decimal. */
export function parseSize(text: string): bigint {
  const remedy = "Write a size such as 500 MB or 50 GB (1 KB is 1,000 bytes)";
  const [figure, unit] = split(text, "size", remedy);
  if (/(bps|\/s)$/i.test(unit)) refuse(text, "is a speed, not a size", remedy);
  const prefix = /^([kmgt]?)(?:b|bytes?)$/i.exec(unit)?.[1];
  if (prefix === undefined) refuse(text, "has an unknown unit", remedy);
  const bytes = figure.times(PREFIXES[prefix.toLowerCase()] ?? 1);
  if (!bytes.isInteger() || bytes.isZero() || BigInt(bytes.toFixed()) > MAX_SIZE_BYTES) {
    refuse(text, "is not a whole number of bytes from 1 B to 1,000,000 TB", remedy);
  }
  return BigInt(bytes.toFixed());
}

const DURATIONS: [RegExp, number][] = [
  [/^ms$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, MINUTE_MS],
  [/^(h|hrs?|hours?)$/, HOUR_MS],
  [/^(d|days?)$/, DAY_MS],
];

/** Milliseconds, from `30s`, `5m`, `24 hours` or `120d`. */
export function parseDuration(text: string): number {
  const remedy = "Write a duration such as 30s, 5m, 2h or 120d";
  const [figure, unit] = split(text, "duration", remedy);
  const unitMs = DURATIONS.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1];
  if (unitMs === undefined) refuse(text, "has an unknown unit", remedy);
  const ms = figure.times(unitMs);
  if (!ms.isInteger() || ms.gt(36_500 * DAY_MS)) refuse(text, "is finer than 1ms or longer than 100 years", remedy);
  return ms.toNumber();
}

/** Dollars, from `70.42`, `$1,234.50`, `-$5`, or an accountant's `($5.00)` and `5.00-`. */
export function parseMoney(text: string): Decimal {
  refuseDecimalComma(text);
  const bare = text
    .trim()
    .replace(/[−–]/, "-")
    .replace(/^([-+(]?)\s*(?:US\$|\$|USD)\s*|\s*(?:USD|(?<=\d\s?)\$)$/i, "$1");
  const negative = /^-\s*(.*)$|^\((.*)\)$|^(.*)-$/.exec(bare);
  const digits = (negative ? (negative[1] ?? negative[2] ?? negative[3] ?? "") : bare.replace(/^\+/, "")).trim();
  if (!AMOUNT.test(digits)) refuse(text, "is not an amount of money", "Write dollars such as 70.42 or $1,234.50");
  const amount = new Exact(digits.replaceAll(",", ""));
  if (amount.gte(1e12)) refuse(text, "is a trillion dollars or more", "Check the amount");
  return negative && !amount.isZero() ? amount.negated() : amount;
}

function scaled(value: number | bigint, units: string[], places: number): string {
  const figure = new Exact(value.toString());
  const step = Math.min(units.length - 1, Math.max(0, Math.floor(figure.e / 3)));
  // Round down, so that usage just under a limit is never shown as equal to the limit.
  return `${figure.dividedBy(1000 ** step).toDecimalPlaces(places, Decimal.ROUND_DOWN)} ${units[step]}`;
}

/** For people to read; exact figures are printed as whole bytes. */
export function formatSize(bytes: bigint): string {
  return scaled(bytes, ["B", "KB", "MB", "GB", "TB", "PB"], 2);
}

/** Exact, so that `parseSize` reads it back. */
export function formatExactSize(bytes: bigint): string {
  return scaled(bytes, ["B", "KB", "MB", "GB", "TB"], 12);
}

/** Exact, so that `parseSpeed` reads it back. */
export function formatSpeed(bps: number): string {
  return scaled(bps, ["bps", "kbps", "Mbps", "Gbps", "Tbps"], 12);
}

/** The two largest units, as in `1d 12h` or `45s`. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}ms`;
  const parts = [
    [Math.floor(ms / DAY_MS), "d"],
    [Math.floor(ms / HOUR_MS) % 24, "h"],
    [Math.floor(ms / MINUTE_MS) % 60, "m"],
    [Math.floor(ms / 1000) % 60, "s"],
  ] as const;
  const first = parts.findIndex(([count]) => count > 0);
  return parts
    .slice(first, first + 2)
    .flatMap(([count, unit]) => (count > 0 ? [`${count}${unit}`] : []))
    .join(" ");
}

/** `1234567` as `1,234,567`; decimals are left alone. */
export function groupDigits(value: bigint | number | string): string {
  return value.toString().replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

/** `-$1,234.50`, for people to read. */
export function formatMoney(amount: Decimal): string {
  return `${amount.isNegative() && !amount.isZero() ? "-" : ""}$${groupDigits(amount.abs().toFixed(2))}`;
}

/** `Math.max` and `Math.min` do not take bigints. */
export function larger(a: bigint, b: bigint): bigint {
  if (a > b) return a;
  return b;
}

export function smaller(a: bigint, b: bigint): bigint {
  return a + b - larger(a, b);
}
