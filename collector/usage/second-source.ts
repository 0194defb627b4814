// Pairs a polled port with the RADIUS circuit of the same line, and sets their usage side by side. Only the one that a
// line names is ever billed.
import type { Days } from "../ledger/line-days.ts";
import { findPort, type PortName, polledDevices } from "../ledger/ports.ts";
import { allSources } from "../ledger/radius-sources.ts";
import { portDays } from "../ledger/usage.ts";
import { addDays, startOfDay } from "../rules/calendar.ts";
import { DEFAULT_TOLERANCE_PERCENT } from "../site/sections/compare.ts";
import type { Site } from "../site/site.ts";

export interface Counterpart extends PortName {
  kind: "radius" | "snmp";
  tolerancePercent: number;
}

export interface Comparison extends Counterpart {
  /** The other source's bytes on all of the days. */
  down: bigint;
  up: bigint;
  /** The days on which both were metered nearly throughout, with both directions added together. */
  days: { day: string; billed: bigint; other: bigint }[];
}

/** What access nodes put between their own name and the port's in a circuit's id. */
const USUAL_JOINS = [" ", " eth ", " atm "];
const MIN_METERED_SHARE = 0.98;

/** Returns a function that finds a port's counterpart. Share it among many ports. */
export function counterparts({ ledger, settings }: Site): (port: PortName) => Counterpart | undefined {
  const sources = allSources(ledger).map(({ name }) => name);
  if (sources.length === 0) return () => undefined;
  const patterns = polledDevices(ledger).flatMap((device) => {
    const given = settings.compare.filter((each) => each.device === device);
    const usual = USUAL_JOINS.map((join) => ({
      circuit: `${device}${join}{port}`,
      tolerance_percent: DEFAULT_TOLERANCE_PERCENT,
    }));
    return (given.length > 0 ? given : usual).map(({ circuit, tolerance_percent: tolerancePercent }) => {
      const [before = "", after = ""] = circuit.split("{port}");
      return { device, before, after, tolerancePercent };
    });
  });

  function* candidates({ device, port }: PortName): Generator<Counterpart> {
    const isCircuit = sources.includes(device);
    for (const { before, after, ...pattern } of patterns) {
      if (isCircuit && port.startsWith(before) && port.endsWith(after)) {
        yield { ...pattern, kind: "snmp", port: port.slice(before.length, port.length - after.length) };
      } else if (pattern.device === device) {
        for (const source of sources) yield { ...pattern, kind: "radius", device: source, port: before + port + after };
      }
    }
  }

  return (port) => [...candidates(port)].find((other) => findPort(ledger, other));
}

export function compareUsage({ ledger, zone }: Site, billed: PortName, other: Counterpart, days: Days): Comparison {
  const own = new Map(portDays(ledger, billed, days).map((usage) => [usage.day, usage]));
  const comparison: Comparison = { ...other, down: 0n, up: 0n, days: [] };
  for (const { day, down, up, meteredMs } of portDays(ledger, other, days)) {
    comparison.down += down;
    comparison.up += up;
    const ours = own.get(day);
    const leastMs = MIN_METERED_SHARE * (startOfDay(addDays(day, 1), zone) - startOfDay(day, zone));
    if (ours && Math.min(ours.meteredMs, meteredMs) >= leastMs) {
      comparison.days.push({ day, billed: ours.down + ours.up, other: down + up });
    }
  }
  return comparison;
}

/** `ratio` is the other source's bytes over the billed ones, to three places, or null if nothing was billed. */
export function totalsOf(days: Comparison["days"]): { billed: bigint; other: bigint; ratio: number | null } {
  const [billed, other] = [days.reduce((sum, it) => sum + it.billed, 0n), days.reduce((sum, it) => sum + it.other, 0n)];
  return { billed, other, ratio: billed > 0n ? Number((other * 1000n) / billed) / 1000 : null };
}
