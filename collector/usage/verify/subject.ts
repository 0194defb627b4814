// What the checks of `verify` are given, and what they return.

import { assignmentsOn } from "../../ledger/inventory.ts";
import { findDevice, metersOf } from "../../ledger/ports.ts";
import { findSource, type RadiusSource } from "../../ledger/radius-sources.ts";
import { portReader } from "../../ledger/readings.ts";
import { UsageReader } from "../../ledger/usage-reader.ts";
import type { PortMeter } from "../../metering/port.ts";
import { addDays, startOfDay } from "../../rules/calendar.ts";
import type { FindingKind } from "../../rules/findings.ts";
import type { Period } from "../../rules/periods.ts";
import type { Site } from "../../site/site.ts";

export interface SoldLine {
  line: string;
  isp: string;
  port: string;
  /** Its time on the port, within the period and up to now. */
  fromMs: number;
  toMs: number;
}

/** One device in one period. */
export interface Subject {
  site: Site;
  device: string;
  /** Undefined if it has never been read. */
  deviceId: number | undefined;
  /** Set if the device is a RADIUS source. */
  source: RadiusSource | undefined;
  period: Period;
  nowMs: number;
  meters: Map<string, PortMeter>;
  /** The lines in service on each port, oldest first. */
  sold: Map<string, SoldLine[]>;
  /** The sold ports that have been read. */
  soldMeters: PortMeter[];
  readingsOf: ReturnType<typeof portReader>;
  usage: UsageReader;
}

export interface Finding {
  device: string;
  /** Null, like `line`, for a finding about several ports or the whole device. */
  port: string | null;
  line: string | null;
  kind: FindingKind;
  detail: string;
  remedy: string;
  /** The sold lines that it concerns. */
  lines: SoldLine[];
  /** If metering again cures it, the fields of that request. */
  remeter?: Record<string, string | boolean>;
}

export function subjectOf(
  site: Site,
  device: string,
  period: Period,
  nowMs: number,
  usage = new UsageReader(site.ledger, period),
): Subject {
  const { ledger, zone } = site;
  const sold = new Map<string, SoldLine[]>();
  for (const { line, isp, port, start, end } of assignmentsOn(ledger, device).sort((a, b) =>
    a.start.localeCompare(b.start),
  )) {
    const fromMs = Math.max(period.startMs, startOfDay(start, zone));
    const toMs = Math.min(period.endMs, nowMs, end === null ? nowMs : startOfDay(addDays(end, 1), zone));
    if (fromMs >= toMs) continue;
    const lines = sold.get(port) ?? [];
    const before = lines.at(-1);
    if (before?.line === line && before.toMs === fromMs) before.toMs = toMs;
    else sold.set(port, [...lines, { line, isp, port, fromMs, toMs }]);
  }
  const [deviceId, meters] = [findDevice(ledger, device), metersOf(ledger, device)];
  const soldMeters = [...meters.values()].filter(({ name }) => sold.has(name));
  return {
    site,
    device,
    deviceId,
    source: findSource(ledger, device),
    period,
    nowMs,
    meters,
    sold,
    soldMeters,
    readingsOf: portReader(ledger, deviceId ?? 0),
    usage,
  };
}

export type Wording = Pick<Finding, "kind" | "detail" | "remedy" | "remeter">;

/** A finding about `ports`, which by default are all the sold ones. */
export function findingOn({ device, sold }: Subject, wording: Wording, ports = [...sold.keys()]): Finding {
  return { device, port: null, line: null, ...wording, lines: ports.flatMap((port) => sold.get(port) ?? []) };
}

export function findingOnPort(
  subject: Subject,
  port: string,
  wording: Wording,
  lines = subject.sold.get(port) ?? [],
): Finding {
  return { device: subject.device, port, line: lines.at(-1)?.line ?? null, ...wording, lines };
}
