import { MINUTE_MS } from "../../../common/units.ts";
import type { Days } from "../../ledger/line-days.ts";
import { portReadings } from "../../ledger/readings.ts";
import { portAssignments } from "../../readings/port-assignments.ts";
import type { Line, LineFacts, OutageReport } from "../../rules/facts.ts";
import type { Site } from "../../site/site.ts";

/** A report of an outage during which the subscriber was sending traffic. */
interface Contradiction {
  outage: OutageReport;
  /** The bytes, in both directions, between readings that are both well inside the outage. */
  bytes: bigint;
  fromMs: number;
  toMs: number;
}

/** The margin ignored at each end of an outage, because reported times are rough and devices cache their counters. */
const EDGE_MS = 5 * MINUTE_MS;
/** Less traffic than this proves nothing, because a dead line still counts keep-alives and retries. */
const MIN_BYTES = 1_000_000n;

/** The line's reports that the readings of these days contradict. */
export function contradictions(site: Site, { line, outages }: LineFacts, days: Days): Contradiction[] {
  return outages.flatMap((outage) => contradictionOf(site, line, outage, days) ?? []);
}

function contradictionOf(site: Site, line: Line, outage: OutageReport, days: Days): Contradiction | undefined {
  const found = { outage, bytes: 0n, fromMs: Number.POSITIVE_INFINITY, toMs: 0 };
  for (const { key, ...assignment } of portAssignments(site, line, days)) {
    const fromMs = Math.max(assignment.fromMs, outage.reportedMs + EDGE_MS);
    const toMs = Math.min(assignment.toMs, (outage.restoredMs ?? Number.POSITIVE_INFINITY) - EDGE_MS);
    if (!key || fromMs >= toMs) continue;
    let sinceMs: number | undefined;
    for (const raw of portReadings(site.ledger, key, fromMs, toMs)) {
      // Skip the first step: it counts from the last reading that changed, which may be before the outage.
      // A device may also count what it sends into a dead line, so only steps with upstream traffic are proof.
      if (raw.upAdded <= 0n) continue;
      if (sinceMs !== undefined) {
        found.bytes += raw.downAdded + raw.upAdded;
        found.fromMs = Math.min(found.fromMs, sinceMs);
        found.toMs = raw.timeMs;
      }
      sinceMs = raw.timeMs;
    }
  }
  return found.bytes >= MIN_BYTES ? found : undefined;
}
