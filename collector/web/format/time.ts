// Formats times. They use the site's time zone and the collector's clock, never the browser's.
import { DateTime } from "luxon";
import { formatDuration, MINUTE_MS } from "../../../common/units.ts";

const site = { zone: "UTC", aheadMs: 0 };

export function setSiteClock(zone: string, now: string): void {
  Object.assign(site, { zone, aheadMs: Date.parse(now) - Date.now() });
}

export const siteZone = () => site.zone;
export const nowMs = () => Date.now() + site.aheadMs;

/** Converts an ISO timestamp, a local date, a period name or epoch milliseconds to the site's time zone. */
export function local(time: string | number): DateTime {
  const options = { zone: site.zone, locale: "en-US" };
  return typeof time === "number" ? DateTime.fromMillis(time, options) : DateTime.fromISO(time, options);
}

const yearOf = (time: DateTime) => (time.year === local(nowMs()).year ? "" : ", yyyy");

/** `Mar 4, 14:05`, with the year when it is not this one. */
export function moment(time: string | number): string {
  return local(time).toFormat(`MMM d${yearOf(local(time))}, HH:mm`);
}

export function day(time: string | number): string {
  return local(time).toFormat(`MMM d${yearOf(local(time))}`);
}

export function periodTitle(name: string): string {
  return local(name).toFormat("MMMM yyyy");
}

export const periodOption = (name: string) => ({ value: name, label: periodTitle(name) });

export function today(): string {
  return local(nowMs()).toFormat("yyyy-MM-dd");
}

/** Rounded down to whole minutes. A duration under a minute is shown in seconds. */
export function duration(ms: number): string {
  return formatDuration(ms < MINUTE_MS ? Math.max(1000, ms) : ms - (ms % MINUTE_MS));
}

/** How long something lasted, or has lasted so far. */
export function lasted(from: string, until: string | null): string {
  return duration((until === null ? nowMs() : Date.parse(until)) - Date.parse(from));
}

export function ago(time: string): string {
  const ms = nowMs() - Date.parse(time);
  return ms < 5000 ? "just now" : `${duration(ms)} ago`;
}

/** Formats a time for an input field. In the hour that repeats when daylight saving ends, adds the UTC offset. */
export function typedTime(time: string | number | null): string {
  if (time === null) return "";
  const ambiguous = local(time).getPossibleOffsets().length > 1;
  return local(time).toFormat(`yyyy-MM-dd HH:mm:ss${ambiguous ? "ZZ" : ""}`);
}
