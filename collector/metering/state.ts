// A port's state over time. What was not seen is unknown, never down.
import type { PortStatus } from "../../agent/protocol.ts";
import { MINUTE_MS } from "../../common/units.ts";

export type PortState = "up" | "down" | "disabled" | "unknown";

export interface StateChange {
  sinceMs: number;
  state: PortState;
  /** The device's own word, or why the state is unknown. */
  word: string;
  previous: PortState | null;
}

/** The last that was seen of a port. */
export interface Sighting {
  timeMs: number;
  status: PortStatus | null;
  /** How often it was being read then. */
  intervalMs: number;
}

export const NOT_READ = "not read";

export function stateOf(status: PortStatus | null): PortState {
  if (status === "up" || status === "disabled") return status;
  return status === null || status === "unknown" ? "unknown" : "down";
}

/** One missed poll is no gap; two are. */
export function isGap(last: Sighting, nowMs: number): boolean {
  return nowMs - last.timeMs > Math.max(2.5 * last.intervalMs, MINUTE_MS);
}

/** When a gap after this sighting begins: when the next reading was due. */
export function gapStart(last: Sighting): number {
  return last.timeMs + last.intervalMs;
}

const NO_CHANGES: readonly StateChange[] = [];

/** `moved` says whether the counters moved since the last sighting. */
export function stateChanges(last: Sighting | null, next: Sighting, moved: boolean): readonly StateChange[] {
  const unseen = last !== null && isGap(last, next.timeMs) && !(moved && last.status === "up" && next.status === "up");
  if (last?.status === next.status && (!unseen || stateOf(next.status) === "unknown")) return NO_CHANGES;
  const previous = last && stateOf(last.status);
  const change = { sinceMs: next.timeMs, state: stateOf(next.status), word: next.status ?? "no status", previous };
  if (!last || !unseen) return [change];
  return [
    { sinceMs: gapStart(last), state: "unknown", word: NOT_READ, previous },
    { ...change, previous: "unknown" },
  ];
}

/** A port that has not been read for too long is unknown, whatever it last said. */
export function presentState(last: Sighting | null | undefined, nowMs: number): PortState {
  return last && !isGap(last, nowMs) ? stateOf(last.status) : "unknown";
}
