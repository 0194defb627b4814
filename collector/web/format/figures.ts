// Octets and money arrive as strings, and are shown by the same code as in the commands.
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

/** A measured rate, to three figures. */
export function rate(bps: number): string {
  const rounded = Number(bps.toPrecision(3));
  const units = ["bps", "kbps", "Mbps", "Gbps", "Tbps"];
  const step = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(rounded) / 3)));
  return `${Number((rounded / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

/** `10 / 1 Mbps`, or with both units where they differ. */
export function speeds(downBps: number, upBps: number): string {
  const [down, up] = [formatSpeed(downBps), formatSpeed(upBps)];
  const [figure, unit] = down.split(" ");
  return `${up.endsWith(` ${unit}`) ? figure : down} / ${up}`;
}

/** Cut, not rounded, so that 100% is never shown early. */
export function percent(value: number, places = 0): string {
  return `${groupDigits(new Exact(value).toDecimalPlaces(places, Exact.ROUND_DOWN).toString())}%`;
}

/** `force-majeure` as `Force majeure`. */
export function words(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).replace(/[-_.]/g, " ");
}
