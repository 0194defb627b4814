// The raw readings behind a line's bytes, such that importing them elsewhere gives the same bytes.
import { DAY_MS, HOUR_MS } from "../../common/units.ts";
import { portReadings } from "../ledger/readings.ts";
import type { RawReading } from "../ledger/readings-format.ts";
import { type Days, lineUsage } from "../ledger/usage.ts";
import { type Findings, meterPort, newPortMeter } from "../metering/port.ts";
import { dayNumber } from "../rules/calendar.ts";
import type { Line } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import type { Evidence } from "./ingest.ts";
import { type Tenure, tenuresOf } from "./port-assignments.ts";

export interface LineEvidence {
  /** `orderedBps` is 0 where no ordered speed was known when the reading arrived. */
  readings: (Evidence & { device: string })[];
  /** Metering these afresh gives the ledger's bytes. False once retention has pruned some. */
  reproduces: boolean;
}

/** How far outside the line's days to look: one reading, then past a take-back and a fall's memory, then all. */
const MARGINS_MS = [0, DAY_MS + HOUR_MS, Number.POSITIVE_INFINITY];

/** Readings outside the line's days may be another ISP's, so only as few are given as the bytes depend on. */
export function lineEvidence(site: Site, line: Line, days: Days): LineEvidence {
  return site.ledger.read(() => {
    const evidence: LineEvidence = { readings: [], reproduces: true };
    for (const tenure of tenuresOf(site, line, days)) {
      const all = tenure.key ? portReadings(site.ledger, tenure.key, 0, Number.MAX_SAFE_INTEGER) : [];
      const { down, up } = lineUsage(site.ledger, line, tenure);
      const enough = MARGINS_MS.map((marginMs) => around(all, tenure, marginMs)).find((readings) => {
        const replayed = replay(readings, tenure, site.zone);
        return replayed.down === down && replayed.up === up;
      });
      if (!enough) evidence.reproduces = false;
      for (const { portId, downAdded, upAdded, orderedBps, ...reading } of enough ?? around(all, tenure, 0)) {
        evidence.readings.push({ ...reading, device: tenure.device, port: tenure.port, orderedBps: orderedBps ?? 0 });
      }
    }
    return evidence;
  });
}

/** The readings within the margin, and the nearest one beyond it on each side. */
function around(all: RawReading[], { fromMs, toMs }: Tenure, marginMs: number): RawReading[] {
  const first = all.findLastIndex((raw) => raw.timeMs <= fromMs - marginMs);
  const last = all.findIndex((raw) => raw.timeMs >= toMs + marginMs);
  return all.slice(Math.max(first, 0), last < 0 ? all.length : last + 1);
}

function replay(readings: RawReading[], { port, first, last }: Tenure, zone: string) {
  const total = { down: 0n, up: 0n };
  const findings: Findings = {
    usage(_, day, direction, bytes) {
      if (day >= dayNumber(first) && day <= dayNumber(last)) total[direction] += bytes;
    },
    doubt() {},
    state() {},
  };
  const meter = newPortMeter(0, port, null);
  for (const raw of readings) {
    const { orderedBps, maxSpeedBps } = raw;
    meterPort(meter, { ...raw, port }, { zone, intervalMs: DAY_MS, orderedBps, maxSpeedBps }, findings);
  }
  return total;
}
