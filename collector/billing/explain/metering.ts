// The metering part of an explanation: the line's ports, each day's bytes, and each doubt.

import { factsOfPort, inForce } from "../../ledger/counter-facts.ts";
import { spansWithin } from "../../ledger/line-days.ts";
import { lineDailyUsage } from "../../ledger/usage.ts";
import { describeFacts } from "../../metering/counter-facts.ts";
import { lineDoubts } from "../../readings/doubts.ts";
import { portAssignments } from "../../readings/port-assignments.ts";
import { addDays, type Day, startOfDay } from "../../rules/calendar.ts";
import { hasPort } from "../../rules/facts.ts";
import { plainDollars } from "../../rules/figures.ts";
import type { Site } from "../../site/site.ts";
import type { Subject } from "./subject.ts";

export function isoTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}

export function serviceOf({ facts, period }: Subject) {
  return spansWithin(facts.line, period).map(({ first, last, span }) => ({
    first,
    last,
    device: span.device,
    port: span.port,
    down_bps: span.downBps,
    up_bps: span.upBps,
    monthly_charge: span.monthlyCharge && plainDollars(span.monthlyCharge),
    circuit: span.circuit,
    bonded: span.bonded,
  }));
}

/**
 * Every day in service so far. Days without readings are listed too, so that an unmetered day is not mistaken for an
 * idle one.
 */
export function daysOf({ ledger, zone }: Site, { facts, period }: Subject, nowMs: number) {
  const metered = new Map(lineDailyUsage(ledger, facts.line, period).map((usage) => [usage.day, usage]));
  return spansWithin(facts.line, period).flatMap(({ first, last, span: { device, port } }) => {
    if (!hasPort({ device })) return [];
    const days: Day[] = [];
    for (let day = first; day <= last && startOfDay(day, zone) < nowMs; day = addDays(day, 1)) days.push(day);
    return days.map((day) => {
      const { down = 0n, up = 0n, meteredMs = 0, restsOn32Bits = false } = metered.get(day) ?? {};
      const lengthMs = Math.min(nowMs, startOfDay(addDays(day, 1), zone)) - startOfDay(day, zone);
      return {
        day,
        device,
        port,
        down_bytes: down.toString(),
        up_bytes: up.toString(),
        metered_percent: Math.min(100, Math.floor((meteredMs * 1000) / lengthMs) / 10),
        rests_on_32_bits: restsOn32Bits,
      };
    });
  });
}

export function doubtsOf(site: Site, { facts, period }: Subject) {
  return lineDoubts(site, facts.line, period).map(({ kind, direction, device, port, times, detail, ...doubt }) => ({
    from: isoTime(doubt.fromMs),
    to: isoTime(doubt.toMs),
    device,
    port,
    direction,
    kind,
    times,
    bytes: doubt.bytes?.toString() ?? null,
    detail,
  }));
}

/** What staff have stated about the counters of the line's ports, for any of its time on them. */
export function counterFactsOf(site: Site, { facts, period }: Subject) {
  return portAssignments(site, facts.line, period).flatMap(({ key, device, port, fromMs, toMs }) =>
    inForce(key ? factsOfPort(site.ledger, key.portId) : [])
      .filter((stated) => stated.fromMs < toMs && (stated.untilMs ?? toMs) > fromMs)
      .map((stated) => ({
        device,
        port,
        from: isoTime(stated.fromMs),
        until: stated.untilMs === null ? null : isoTime(stated.untilMs),
        fact: describeFacts(stated),
      })),
  );
}
