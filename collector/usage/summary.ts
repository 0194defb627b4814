// Refreshes the usage summary: a stored row for each line, which the dashboard lists and sorts.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Decimal } from "decimal.js";
import { Failure } from "../../common/failure.ts";
import { factsOfLines } from "../ledger/inventory.ts";
import {
  dropStanding,
  finishSummary,
  lineIdsOnDevice,
  noteSummaryChanged,
  putStanding,
  type SummaryRow,
  soldDevices,
} from "../ledger/standings.ts";
import { UsageReader } from "../ledger/usage-reader.ts";
import { presentOnPorts } from "../metering/state.ts";
import { dayAt } from "../rules/calendar.ts";
import { creditsOf } from "../rules/credits.ts";
import type { LineFacts, LineSpan } from "../rules/facts.ts";
import { hasPort, portsOf } from "../rules/facts.ts";
import type { Period } from "../rules/periods.ts";
import { spanNearest, spanOn } from "../rules/service.ts";
import { type Isp, periodAt, rulebookFor } from "../site/isps.ts";
import { pauseBetweenSlices } from "../site/pause.ts";
import type { Site } from "../site/site.ts";
import { isMeteredAt, portMeters } from "./metered-now.ts";
import { standingOf } from "./standing.ts";
import { changedLinesOn, type DeviceCheck, nextDue } from "./summary-changes.ts";

const LINES_IN_A_SLICE = 250;

/** Refreshes every line, and returns their number. */
export async function refreshSummary(
  site: Site,
  clock: () => number = Date.now,
  stopping?: AbortSignal,
): Promise<number> {
  const { ledger } = site;
  const startedMs = clock();
  let lines = 0;
  for (const device of soldDevices(ledger)) {
    lines += await refreshDevice(site, device, lineIdsOnDevice(ledger, device), clock(), stopping);
    if (stopping?.aborted) return lines;
  }
  ledger.write(() => {
    finishSummary(ledger, startedMs);
    noteSummaryChanged(ledger, clock());
  });
  return lines;
}

/** Refreshes the lines whose port has changed state or whose use has moved by a per cent, and returns their number. */
export async function refreshChanged(
  site: Site,
  checks: DeviceCheck[],
  clock: () => number = Date.now,
  stopping?: AbortSignal,
): Promise<number> {
  let lines = 0;
  for (const check of checks) {
    lines += await refreshDevice(site, check.device, changedLinesOn(site, check, clock()), clock(), stopping);
    await nextTurn();
    if (stopping?.aborted) return lines;
  }
  if (lines > 0) site.ledger.write(() => noteSummaryChanged(site.ledger, clock()));
  return lines;
}

/** Yields between slices. One refresher serves them all, so that the device's meters are decoded once. */
async function refreshDevice(
  site: Site,
  device: string,
  ids: string[],
  nowMs: number,
  stopping?: AbortSignal,
): Promise<number> {
  const refresher = refresherAt(site, nowMs);
  for (let at = 0; at < ids.length && !stopping?.aborted; at += LINES_IN_A_SLICE) {
    site.ledger.write(() => refresher.put(ids.slice(at, at + LINES_IN_A_SLICE), device));
    await pauseBetweenSlices(site);
  }
  return ids.length;
}

/** Brings a few lines up to date at once, as after an order. */
export function refreshLines(site: Site, ids: Iterable<string>, nowMs: number): void {
  const refresher = refresherAt(site, nowMs);
  site.ledger.write(() => refresher.put([...ids]));
}

function refresherAt(site: Site, nowMs: number) {
  const today = dayAt(nowMs, site.zone);
  const periods = new Map<Isp, Period>();
  const meterOf = portMeters(site);

  function rowOf(isp: Isp, facts: LineFacts, span: LineSpan, readerFor: (period: Period) => UsageReader): SummaryRow {
    const period = periods.get(isp) ?? periodAt(site, isp, nowMs);
    periods.set(isp, period);
    const standing = standingOf(
      site,
      isp,
      period,
      facts,
      nowMs,
      (port) => isMeteredAt(meterOf(port), nowMs),
      readerFor(period),
    );
    const { down, up } = standing ?? {};
    // Show no port state once the line has left its port, because another line may have the port now.
    const isOnPort = hasPort(span) && spanOn(facts.line, today) === span;
    const meters = isOnPort ? portsOf(span).map(meterOf) : [];
    const { state, downSyncBps, upSyncBps } = presentOnPorts(
      meters.map((meter) => meter?.seen),
      nowMs,
    );
    const { duePort, dueMs, dueDay, downDue, upDue } = nextDue(site, standing, meters, nowMs);
    return {
      line: facts.line.id,
      isp: isp.id,
      period: period.name,
      device: span.device,
      port: span.port,
      downBps: span.downBps,
      upBps: span.upBps,
      level: standing?.level ?? "idle",
      percent: Math.max(down?.percent ?? -1, up?.percent ?? -1),
      downUsed: down?.usedBytes ?? 0n,
      upUsed: up?.usedBytes ?? 0n,
      summed: standing?.summed ? 1 : 0,
      downLimit: down?.limitBytes ?? null,
      upLimit: up?.limitBytes ?? null,
      downProjected: down?.projectedBytes ?? null,
      upProjected: up?.projectedBytes ?? null,
      meteredPercent: standing?.meteredPercent ?? null,
      overageCents: cents(down?.overage) + cents(up?.overage),
      creditCents: facts.outages.length > 0 ? creditCents(isp, period, facts, nowMs) : 0n,
      state: isOnPort ? state : null,
      downSyncBps,
      upSyncBps,
      unmetered: meters.every((meter) => isMeteredAt(meter, nowMs)) ? 0 : 1,
      duePort,
      dueMs,
      dueDay,
      downDue,
      upDue,
      asOfMs: nowMs,
    };
  }

  /** With `device`, skips a line that has moved to another device. It is refreshed with that device. */
  function put(ids: string[], device?: string): void {
    const found = new Map(factsOfLines(site.ledger, ids).map((facts) => [facts.line.id, facts]));
    const readers = new Map<string, UsageReader>();
    const readerFor = (period: Period) => {
      const days = period.first + period.last;
      const reader = readers.get(days) ?? new UsageReader(site.ledger, period);
      readers.set(days, reader);
      return reader;
    };
    for (const id of ids) {
      const facts = found.get(id);
      const isp = facts && site.isps.get(facts.line.isp);
      const span = facts && spanNearest(facts.line, today);
      if (!facts || !isp || !span) dropStanding(site.ledger, id);
      else if (span.device === (device ?? span.device)) putStanding(site.ledger, rowOf(isp, facts, span, readerFor));
    }
  }

  return { put };
}

function cents(amount: Decimal | undefined): bigint {
  return !amount || amount.isZero() ? 0n : BigInt(amount.times(100).toFixed(0));
}

function creditCents(isp: Isp, period: Period, facts: LineFacts, nowMs: number): bigint {
  try {
    return creditsOf(rulebookFor(isp, period), facts, nowMs).reduce(
      (sum, { record }) => sum + cents(record?.amount),
      0n,
    );
  } catch (error) {
    // `bill` reports a line that no rate covers. Here it must not stop the refresh of the other lines.
    if (error instanceof Failure) return 0n;
    throw error;
  }
}
