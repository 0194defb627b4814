// Limits wrong passwords for each user name, each address, and each pair of the two.
import { formatDuration, MINUTE_MS } from "../../../common/units.ts";
import { HttpError } from "./http-error.ts";

const WINDOW_MS = 15 * MINUTE_MS;
const MAX_ENTRIES = 50_000;
/** The limit for a pair is far below that for a name, so that one address cannot lock a user out everywhere. */
const MAX_FAILURES = { pair: 5, name: 20, address: 30 };

/**
 * Counts a password attempt as a failure, or throws if a limit is reached. Call the returned function to undo the
 * count.
 */
export type Throttle = (name: string, address: string, nowMs: number) => () => void;

export function createThrottle(maxEntries = MAX_ENTRIES): Throttle {
  /** Failure counts by key, oldest first. */
  const tallies = new Map<string, { failures: number; untilMs: number }>();

  function tallyOf(key: string, nowMs: number) {
    const known = tallies.get(key);
    if (known && known.untilMs > nowMs) return known;
    const fresh = { failures: 0, untilMs: nowMs + WINDOW_MS };
    tallies.delete(key);
    for (const [oldest, { untilMs }] of tallies) {
      if (untilMs > nowMs && tallies.size < maxEntries) break;
      tallies.delete(oldest);
    }
    tallies.set(key, fresh);
    return fresh;
  }

  return (name, address, nowMs) => {
    const limits: [string, number][] = [
      [`address ${address}`, MAX_FAILURES.address],
      [`name ${name.toLowerCase()}`, MAX_FAILURES.name],
      [`pair ${address} ${name.toLowerCase()}`, MAX_FAILURES.pair],
    ];
    // Check the limits before storing anything, so that refused attempts cannot evict other counts.
    for (const [key, max] of limits) {
      const { failures = 0, untilMs = 0 } = tallies.get(key) ?? {};
      if (failures < max || untilMs <= nowMs) continue;
      const wait = formatDuration(Math.ceil((untilMs - nowMs) / MINUTE_MS) * MINUTE_MS);
      const remedy = `Try again in ${wait}, or ask an administrator for a one-time link`;
      throw new HttpError(429, { cause: "too many wrong passwords were tried", remedy }, untilMs - nowMs);
    }
    // Count the attempt before the password is checked, so that concurrent attempts cannot exceed the limit.
    const counted = limits.map(([key]) => tallyOf(key, nowMs));
    for (const tally of counted) tally.failures++;
    return () => {
      for (const tally of counted) tally.failures--;
    };
  };
}
