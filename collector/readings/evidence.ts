// The raw readings behind a line's bytes, such that importing them elsewhere gives the same bytes.

import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { factsOfPort, inForce } from "../ledger/counter-facts.ts";
import type { Days } from "../ledger/line-days.ts";
import { findSource } from "../ledger/radius-sources.ts";
import { portReadings } from "../ledger/readings.ts";
import type { RawReading } from "../ledger/readings-format.ts";
import { portDays } from "../ledger/usage.ts";
import { type DatedFacts, factsAt } from "../metering/counter-facts.ts";
import { type MeterOutput, meterPort, NO_OUTPUT, newPortMeter } from "../metering/port.ts";
import { dayNumber } from "../rules/calendar.ts";
import { DIRECTIONS, type Line } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import type { Evidence } from "./ingest.ts";
import { type AssignedPort, portAssignments } from "./port-assignments.ts";

export interface LineEvidence {
  /** `orderedBps` is 0 where no ordered speed was known when the reading arrived. */
  readings: (Evidence & { device: string })[];
  /** Metering these afresh gives the ledger's bytes. False once retention has pruned some, or if an earlier rule did it. */
  reproduces: boolean;
  /** The bytes also depend on facts that staff have stated about the counters. */
  hasFacts: boolean;
  /** Some days were metered by RADIUS, and are left out. */
  hasSessions: boolean;
}

/** How far outside the line's days to look: one reading, then past a take-back and a fall's memory, then all. */
const MARGINS_MS = [0, DAY_MS + HOUR_MS, Number.POSITIVE_INFINITY];

/** Readings outside the line's days may be another ISP's, so only as few are given as the bytes depend on. */
export function lineEvidence(site: Site, line: Line, days: Days): LineEvidence {
  return site.ledger.read(() => {
    const evidence: LineEvidence = { readings: [], reproduces: true, hasFacts: false, hasSessions: false };
    for (const assignment of portAssignments(site, line, days)) {
      if (findSource(site.ledger, assignment.device)) {
        evidence.hasSessions = true;
        continue;
      }
      const all = assignment.key ? portReadings(site.ledger, assignment.key, 0, Number.MAX_SAFE_INTEGER) : [];
      const metered = portDays(site.ledger, assignment, assignment);
      const [down, up] = DIRECTIONS.map((direction) => metered.reduce((sum, day) => sum + day[direction], 0n));
      const facts = assignment.key ? inForce(factsOfPort(site.ledger, assignment.key.portId)) : [];
      if (facts.length > 0) evidence.hasFacts = true;
      const enough = MARGINS_MS.map((marginMs) => around(all, assignment, marginMs)).find((readings) => {
        const replayed = replay(site, readings, assignment, facts);
        return replayed.down === down && replayed.up === up;
      });
      if (!enough) evidence.reproduces = false;
      for (const { portId, downAdded, upAdded, orderedBps, ...reading } of enough ?? around(all, assignment, 0)) {
        evidence.readings.push({
          ...reading,
          device: assignment.device,
          port: assignment.port,
          orderedBps: orderedBps ?? 0,
        });
      }
    }
    return evidence;
  });
}

/** The readings within the margin, and the nearest one beyond it on each side. */
function around(all: RawReading[], { fromMs, toMs }: AssignedPort, marginMs: number): RawReading[] {
  const first = all.findLastIndex((raw) => raw.timeMs <= fromMs - marginMs);
  const last = all.findIndex((raw) => raw.timeMs >= toMs + marginMs);
  return all.slice(Math.max(first, 0), last < 0 ? all.length : last + 1);
}

function replay(
  { zone, settings }: Site,
  readings: RawReading[],
  { port, first, last }: AssignedPort,
  facts: DatedFacts[],
) {
  const total = { down: 0n, up: 0n };
  const output: MeterOutput = {
    ...NO_OUTPUT,
    usage(_, day, direction, bytes) {
      if (day >= dayNumber(first) && day <= dayNumber(last)) total[direction] += bytes;
    },
  };
  const meter = newPortMeter(0, port);
  for (const raw of readings) {
    const { orderedBps, maxSpeedBps } = raw;
    const intervalMs = raw.intervalMs ?? settings.poll.every;
    if (raw.timeMs <= (meter.seen?.timeMs ?? 0)) continue;
    meterPort(meter, raw, { zone, intervalMs, orderedBps, maxSpeedBps, facts: factsAt(facts, raw.timeMs) }, output);
  }
  return total;
}
