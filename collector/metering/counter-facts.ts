// What staff have stated about a device's counters with `linemeter remeter`, because the readings alone cannot show it.
import { formatSpeed } from "../../common/units.ts";

export interface CounterFacts {
  /** The device counts from the subscriber's side, so its two counters are exchanged. */
  swap: boolean;
  /** A counter that is served as 64 bits wraps at 2^32. */
  wrapsAt32: boolean;
  /** Each reading shows the bytes since the reading before. */
  clearsOnRead: boolean;
  /** A refused rise counts if the port could have carried it since the counter last moved. */
  acceptRefused: boolean;
  /** The port's true speed. It overrides every other speed. */
  maxSpeedBps: number | null;
}

export const NO_FACTS: CounterFacts = {
  swap: false,
  wrapsAt32: false,
  clearsOnRead: false,
  acceptRefused: false,
  maxSpeedBps: null,
};

/** Facts that hold for the readings after `fromMs`, through `untilMs`. */
export interface DatedFacts extends CounterFacts {
  fromMs: number;
  untilMs: number | null;
}

/**
 * The facts that hold for one reading. A reading at `fromMs` itself ends a step that lies before it, so it is left out.
 * `stated` is oldest first, and the latest speed wins.
 */
export function factsAt(stated: readonly DatedFacts[], timeMs: number): CounterFacts {
  let facts = NO_FACTS;
  for (const each of stated) {
    if (timeMs <= each.fromMs || timeMs > (each.untilMs ?? timeMs)) continue;
    facts =
      facts === NO_FACTS
        ? each
        : {
            swap: facts.swap || each.swap,
            wrapsAt32: facts.wrapsAt32 || each.wrapsAt32,
            clearsOnRead: facts.clearsOnRead || each.clearsOnRead,
            acceptRefused: facts.acceptRefused || each.acceptRefused,
            maxSpeedBps: each.maxSpeedBps ?? facts.maxSpeedBps,
          };
  }
  return facts;
}

export function describeFacts({ swap, wrapsAt32, clearsOnRead, acceptRefused, maxSpeedBps }: CounterFacts): string {
  const parts = [
    swap && "the two directions are swapped",
    wrapsAt32 && "the counters wrap at 32 bits",
    clearsOnRead && "the counters are cleared when read",
    acceptRefused && "refused steps are accepted",
    maxSpeedBps !== null && `the port's speed is ${formatSpeed(maxSpeedBps)}`,
  ];
  return parts.filter(Boolean).join("; ") || "nothing is stated about the counters";
}
