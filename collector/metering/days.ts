import { dayNumberAt, midnightOf } from "../rules/calendar.ts";
import type { Stretch } from "./counter.ts";

/**
 * Shares bytes among local days by time. The part before each midnight is rounded down, so the parts add up
 * to the whole and no byte is billed earlier than it can have passed.
 */
export function shareByDay(
  { bytes, fromMs, toMs }: Stretch,
  zone: string,
  take: (day: number, bytes: bigint, ms: number) => void,
): void {
  let [day, startMs, before] = [dayNumberAt(fromMs, zone), fromMs, 0n];
  for (let endMs = midnightOf(day + 1, zone); endMs < toMs; endMs = midnightOf(++day + 1, zone)) {
    const upToMidnight = (bytes * BigInt(endMs - fromMs)) / BigInt(toMs - fromMs);
    take(day, upToMidnight - before, endMs - startMs);
    [startMs, before] = [endMs, upToMidnight];
  }
  take(day, bytes - before, toMs - startMs);
}
