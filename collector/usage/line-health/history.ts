// One line's health over some days, for its page.
import { DAY_MS } from "../../../common/units.ts";
import { withPortsBonded } from "../../inventory/bonded.ts";
import type { Days } from "../../ledger/line-days.ts";
import { type HealthSample, healthSamples, latestHealthOf } from "../../ledger/line-health.ts";
import { portStateChanges } from "../../ledger/port-states.ts";
import { presentState } from "../../metering/state.ts";
import { lastChangeMs } from "../../readings/line-health.ts";
import { type AssignedPort, portAssignments, sinceTaken } from "../../readings/port-assignments.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";
import { lastPortStates, lineStates } from "../outages/states.ts";

/** Line health is read at least daily, so a reading older than this says nothing of the present. */
export const HEALTH_STALE_MS = 2 * DAY_MS;

export interface HealthHistory {
  samples: HealthSample[];
  /** When the line came back from each drop that no poll saw. The device shows only the last between two samples. */
  dropsMs: number[];
  /** Null unless the line is down now. */
  downSinceMs: number | null;
}

/** A bonded line shows the health of its first port. The list of the worst lines judges each of its ports. */
export function healthHistory(site: Site, whole: Line, days: Days, nowMs: number): HealthHistory {
  const line = { ...whole, spans: whole.spans.map((span) => withPortsBonded(span, [])) };
  const samples = portAssignments(site, line, days).flatMap((port) => samplesWhileHeld(site, line, port));
  const seen = lineStates(site, line, days, nowMs).filter(({ state }) => state === "down" || state === "disabled");
  // A drop that polls saw had begun by the time that the line came back, and lasted until then.
  const wasSeen = (backMs: number) =>
    seen.some(({ fromMs, toMs }) => fromMs <= backMs + SLACK_MS && toMs >= backMs - SLACK_MS);
  return {
    samples,
    dropsMs: samples.flatMap(({ droppedMs }) => (droppedMs === undefined || wasSeen(droppedMs) ? [] : [droppedMs])),
    downSinceMs: downSince(site, whole, nowMs),
  };
}

/**
 * A sample counts the retrains and drops since the one before. Those of a line's first sample on a port are left out,
 * since they may be an earlier line's.
 */
export function samplesWhileHeld(site: Site, line: Line, port: AssignedPort): HealthSample[] {
  const [{ ledger }, { fromMs: sinceMs }] = [site, sinceTaken(site, line, port)];
  if (sinceMs < port.fromMs - HEALTH_STALE_MS) return healthSamples(ledger, port, port.fromMs, port.toMs);
  return healthSamples(ledger, port, sinceMs, port.toMs)
    .map((sample, at) => (at === 0 ? { ...sample, retrains: undefined, droppedMs: undefined } : sample))
    .filter(({ timeMs }) => timeMs >= port.fromMs);
}

/** The device's time of a change is exact, but the polls' may be off by an interval. */
const SLACK_MS = 60_000;

function downSince(site: Site, line: Line, nowMs: number): number | null {
  const today = dayAt(nowMs, site.zone);
  const times = portAssignments(site, line, { first: today, last: today }).map((port) => {
    const downMs = portDownSince(site, port, nowMs);
    return downMs && Math.max(downMs, sinceTaken(site, line, port).fromMs);
  });
  return times.length > 0 && times.every((timeMs) => timeMs !== null) ? Math.max(...times) : null;
}

/** The device's own time of the change, if it has been read since the port went down, and otherwise that of the poll. */
function portDownSince(site: Site, port: AssignedPort, nowMs: number): number | null {
  const health = latestHealthOf(site.ledger, port);
  const isDown = health?.status !== undefined && health.status !== "up" && health.status !== "unknown";
  const exact = isDown && nowMs - health.timeMs < HEALTH_STALE_MS ? health : undefined;
  // A port without counters has no polled state.
  if (!port.key) return (exact && lastChangeMs(exact)) ?? null;
  const state = presentState(lastPortStates(site)(port), nowMs);
  const change = portStateChanges(site.ledger, port.key.portId, nowMs, nowMs + 1).at(-1);
  if (!change || (state !== "down" && state !== "disabled")) return null;
  return (exact && exact.timeMs >= change.sinceMs ? lastChangeMs(exact) : undefined) ?? change.sinceMs;
}
