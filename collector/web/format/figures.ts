// Formats sizes, rates and money. Bytes and money arrive as exact strings, and use the same formatters as the CLI.
import { Exact, formatMoney, formatSize, formatSpeed, groupDigits } from "../../../common/units.ts";

export { counted } from "../../rules/wording.ts";

export const NONE = "–";

export function money(amount: string): string {
  return formatMoney(new Exact(amount)).replace("-", "−");
}

export function isZero(amount: string): boolean {
  return new Exact(amount).isZero();
}

export function sumMoney(amounts: string[]): string {
  return amounts.reduce((sum, amount) => sum.plus(amount), new Exact(0)).toFixed(2);
}

export function size(bytes: string | number | bigint): string {
  const whole = BigInt(typeof bytes === "number" ? Math.round(bytes) : bytes);
  return whole < 0n ? `−${formatSize(-whole)}` : formatSize(whole);
}

/** A measured rate, to three significant figures. */
export function rate(bps: number): string {
  const rounded = Number(bps.toPrecision(3));
  const units = ["bps", "kbps", "Mbps", "Gbps", "Tbps"];
  const step = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(rounded) / 3)));
  return `${Number((rounded / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

/** `10 / 1 Mbps`, or with both units where they differ. */
export function decibels(value: number, unit: "dB" | "dBm"): string {
  return `${Number(value.toFixed(1))} ${unit}`.replace("-", "−");
}

export function speeds(downBps: number, upBps: number): string {
  const [down, up] = [formatSpeed(downBps), formatSpeed(upBps)];
  const [figure, unit] = down.split(" ");
  return `${up.endsWith(` ${unit}`) ? figure : down} / ${up}`;
}

/** Rounds down, so that 99.9% never shows as 100%. */
export function percent(value: number, places = 0): string {
  return `${groupDigits(new Exact(value).toDecimalPlaces(places, Exact.ROUND_DOWN).toString())}%`;
}

/** Turns a code into a label: `force-majeure` becomes `Force majeure`. */
export function words(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).replace(/[-_.]/g, " ");
}
