import { formatDuration, MINUTE_MS } from "../../../common/units.ts";
import { Denial } from "./http-error.ts";

const WINDOW_MS = 15 * MINUTE_MS;
const MOST_REMEMBERED = 50_000;
/** One address is stopped well before it can lock a user out everywhere. */
const MOST_FAILURES = { pair: 5, name: 20, address: 30 };

/** Counts an attempt at a password, or refuses it. Call the result if the attempt is not to count after all. */
export type Throttle = (name: string, address: string, nowMs: number) => () => void;

export function createThrottle(mostRemembered = MOST_REMEMBERED): Throttle {
  /** Oldest first. */
  const tallies = new Map<string, { failures: number; untilMs: number }>();

  function tallyOf(key: string, nowMs: number) {
    const known = tallies.get(key);
    if (known && known.untilMs > nowMs) return known;
    const fresh = { failures: 0, untilMs: nowMs + WINDOW_MS };
    tallies.delete(key);
    for (const [oldest, { untilMs }] of tallies) {
      if (untilMs > nowMs && tallies.size < mostRemembered) break;
      tallies.delete(oldest);
    }
    tallies.set(key, fresh);
    return fresh;
  }

  return (name, address, nowMs) => {
    const limits: [string, number][] = [
      [`address ${address}`, MOST_FAILURES.address],
      [`name ${name.toLowerCase()}`, MOST_FAILURES.name],
      [`pair ${address} ${name.toLowerCase()}`, MOST_FAILURES.pair],
    ];
    // Judged before anything is stored, so that refused attempts cannot push other tallies out.
    for (const [key, most] of limits) {
      const { failures = 0, untilMs = 0 } = tallies.get(key) ?? {};
      if (failures < most || untilMs <= nowMs) continue;
      const wait = formatDuration(Math.ceil((untilMs - nowMs) / MINUTE_MS) * MINUTE_MS);
      const remedy = `Try again in ${wait}, or ask an administrator for a one-time link`;
      throw new Denial(429, { cause: "too many wrong passwords were tried", remedy }, untilMs - nowMs);
    }
    // Counted ahead, so that attempts made all at once cannot pass the limit.
    const counted = limits.map(([key]) => tallyOf(key, nowMs));
    for (const tally of counted) tally.failures++;
    return () => {
      for (const tally of counted) tally.failures--;
    };
  };
}
