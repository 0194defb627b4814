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
export interface LastSeen {
  timeMs: number;
  status: PortStatus | null;
  /** How often it was being read then. */
  intervalMs: number;
  downSyncBps: number | null;
  upSyncBps: number | null;
}

export const NOT_READ = "not read";
const OVERDUE_MARGIN_MS = MINUTE_MS;

export function stateOf(status: PortStatus | null): PortState {
  if (status === "up" || status === "disabled") return status;
  return status === null || status === "unknown" ? "unknown" : "down";
}

/** Whether the device says that the port is out of service. A missing or unknown status does not say so. */
export function isNotUp(status: PortStatus | null): boolean {
  return status !== "up" && status !== null && status !== "unknown";
}

/** One missed poll is no gap; two are. */
export function isGap(last: LastSeen, nowMs: number): boolean {
  return nowMs - last.timeMs > Math.max(2.5 * last.intervalMs, MINUTE_MS);
}

/** Whether several polls have been missed since `sinceMs`. The margin allows for a slow poll and its delivery. */
export function isOverdue({ intervalMs }: Pick<LastSeen, "intervalMs">, sinceMs: number, nowMs: number): boolean {
  return nowMs - sinceMs > 3 * intervalMs + OVERDUE_MARGIN_MS;
}

/** When a gap begins: when the next reading was due. */
export function gapStart(last: LastSeen): number {
  return last.timeMs + last.intervalMs;
}

const NO_CHANGES: readonly StateChange[] = [];

/** `moved` says whether the counters moved since the port was last seen. */
export function stateChanges(last: LastSeen | null, next: LastSeen, moved: boolean): readonly StateChange[] {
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
export function presentState(last: LastSeen | null | undefined, nowMs: number): PortState {
  return last && !isGap(last, nowMs) ? stateOf(last.status) : "unknown";
}

/** A line over several ports has the first of these states that any of them has. So it is down only when all are. */
export const STATES_OF_A_BOND: readonly PortState[] = ["up", "unknown", "down", "disabled"];

/** A line's state now, from what was last seen of each of its ports. Its sync rates are the sums for those that are up. */
export function presentOnPorts(ports: (LastSeen | null | undefined)[], nowMs: number) {
  const states = ports.map((seen) => presentState(seen, nowMs));
  const up = ports.filter((_, at) => states[at] === "up");
  const sum = (key: "downSyncBps" | "upSyncBps") =>
    (up.every((seen) => seen?.[key]) && up.reduce((total, seen) => total + (seen?.[key] ?? 0), 0)) || null;
  const state = STATES_OF_A_BOND.find((each) => states.includes(each)) ?? "unknown";
  return { state, downSyncBps: sum("downSyncBps"), upSyncBps: sum("upSyncBps") };
}
