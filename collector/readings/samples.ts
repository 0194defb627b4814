// A line's five-minute samples in a period, from the raw readings of its ports.
import type { Ledger } from "../ledger/ledger.ts";
import { type PortKey, portIdsOfIsp } from "../ledger/ports.ts";
import { portRecords } from "../ledger/radius-records.ts";
import { isSource } from "../ledger/radius-sources.ts";
import { portReadings } from "../ledger/readings.ts";
import { frozenTerms, ispsWithStatements, statementsOf } from "../ledger/statements.ts";
import { certainDays } from "../ledger/unproved.ts";
import { LONGEST_SAMPLE_MS, type Point, pointsOf, samplesOf } from "../metering/samples.ts";
import type { Terms } from "../rules/agreement.ts";
import { midnightOf } from "../rules/calendar.ts";
import type { Line, Samples } from "../rules/facts.ts";
import { SAMPLE_MS } from "../rules/percentile.ts";
import type { Period } from "../rules/periods.ts";
import type { Site } from "../site/site.ts";
import { portAssignments } from "./port-assignments.ts";

/** Bonded ports are summed. A day on which a port changed hands gives no samples, as it gives no overage. */
export function lineSamples(site: Site, line: Line, period: Period): Samples {
  const { ledger, zone } = site;
  const slotAt = (timeMs: number) => Math.round((timeMs - period.startMs) / SAMPLE_MS);
  const count = slotAt(period.endMs);
  const sums = { down: new Float64Array(count), up: new Float64Array(count), isRead: new Uint8Array(count), bytes: 0n };
  for (const held of portAssignments(site, line, period)) {
    if (!held.key) continue;
    const { first, last } = certainDays(ledger, line, held);
    const [fromMs, toMs] = [midnightOf(first, zone), midnightOf(last + 1, zone)];
    for (const points of countersOf(ledger, held.key, fromMs - LONGEST_SAMPLE_MS, toMs + LONGEST_SAMPLE_MS)) {
      for (const { slot, down, up, bytes } of samplesOf(points, fromMs)) {
        const at = slotAt(fromMs) + slot;
        if (slot < 0 || at >= slotAt(toMs)) continue;
        sums.down[at] = (sums.down[at] ?? 0) + down;
        sums.up[at] = (sums.up[at] ?? 0) + up;
        sums.isRead[at] = 1;
        sums.bytes += bytes;
      }
    }
  }
  return sums;
}

/** A polled port has one pair of counters. Under RADIUS each session has its own, which it reports at its own times. */
function countersOf(ledger: Ledger, key: PortKey, fromMs: number, toMs: number): Point[][] {
  if (!isSource(ledger, key.deviceId)) {
    const readings = portReadings(ledger, key, fromMs, toMs).map((raw) => ({
      timeMs: raw.timeMs,
      down: raw.downAdded,
      up: raw.upAdded,
      octets: { down: raw.downOctets, up: raw.upOctets },
    }));
    return [pointsOf(readings)];
  }
  const sessions = new Map<string, Point[]>();
  const rise = (bytes: bigint) => (bytes > 0n ? bytes : 0n);
  for (const { nas, session, timeMs, downAdded, upAdded } of portRecords(ledger, key.portId, fromMs, toMs)) {
    const id = JSON.stringify([nas, session]);
    const points = sessions.get(id) ?? [];
    points.push({ timeMs, down: rise(downAdded), up: rise(upAdded) });
    sessions.set(id, points);
  }
  return [...sessions.values()];
}

function billsByPercentile({ stages }: Terms): boolean {
  return stages.some(({ tariff }) => tariff.percentile);
}

/** The ports whose readings are never deleted, because an open or closed period is billed by their samples. */
export function sampledPorts({ ledger, isps }: Pick<Site, "ledger" | "isps">): Set<number> {
  const open = [...isps.values()].filter(({ terms }) => billsByPercentile(terms)).map(({ id }) => id);
  const closed = ispsWithStatements(ledger).filter((isp) =>
    statementsOf(ledger, isp).some(({ id }) => billsByPercentile(frozenTerms(ledger, id))),
  );
  return new Set([...new Set([...open, ...closed])].flatMap((isp) => portIdsOfIsp(ledger, isp)));
}
