// The one way that readings enter the ledger, from agents and from files alike.
import type { Poll, Reading } from "../../agent/protocol.ts";
import { DAY_MS, MINUTE_MS } from "../../common/units.ts";
import { LedgerFindings } from "../ledger/meter-output.ts";
import { addPort, claimDevice, metersOf, orderedSpeeds, saveMeters } from "../ledger/ports.ts";
import { appendToJournal, archiveJournal, noteImport } from "../ledger/readings.ts";
import { ReadingsWriter } from "../ledger/readings-format.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { fixTimezone } from "../ledger/timezone.ts";
import { meterPort, newPortMeter } from "../metering/port.ts";
import type { KnownSpeeds } from "../metering/step.ts";
import type { Site } from "../site/site.ts";

/** A reading with the speeds to judge it by. A null `orderedBps` is filled from the lines. */
export type Evidence = Reading & KnownSpeeds;

export interface Tally {
  stored: number;
  /** No later than their port's latest. */
  skipped: number;
  /** From the future, from an agent's distant past, or on one port too many. */
  refused: number;
}

/** Accepted, a reading from the future would make every later one look old. */
export const MOST_AHEAD_MS = 5 * MINUTE_MS;
/** An agent that booted without a clock would spread a port's first step over decades. */
const OLDEST_POLL_MS = 366 * DAY_MS;
const MOST_PORTS_ON_A_DEVICE = 50_000;
const MOST_READINGS_IN_A_ROW = 4096;

export function ingestPolls(site: Site, polls: Poll[], nowMs: number): Tally {
  const byDevice = new Map<string, Poll[]>();
  for (const poll of polls) {
    if (poll.readings.length > 0 && !byDevice.get(poll.device)?.push(poll)) byDevice.set(poll.device, [poll]);
  }
  const tally = { stored: 0, skipped: 0, refused: 0 };
  site.ledger.write(() => {
    for (const [device, itsPolls] of byDevice) {
      const intake = openDevice(site, device, tally, nowMs, nowMs - OLDEST_POLL_MS);
      for (const { readings, intervalMs, maxSpeedBps } of itsPolls) {
        for (const reading of readings) intake.take(reading, intervalMs, null, maxSpeedBps);
      }
      intake.finish();
    }
  });
  return tally;
}

/** Each port's readings must be in order of time. */
export function ingestHistory(site: Site, device: string, readings: Iterable<Evidence>, nowMs: number): Tally {
  const tally = { stored: 0, skipped: 0, refused: 0 };
  site.ledger.write(() => {
    const intake = openDevice(site, device, tally, nowMs, 0);
    for (const reading of readings)
      intake.take(reading, site.settings.poll.every, reading.orderedBps, reading.maxSpeedBps);
    intake.finish();
    if (tally.stored > 0) noteImport(site.ledger);
    // No service may be running to do this later.
    archiveJournal(site.ledger, intake.deviceId, seriesCursor(site.ledger).journalId, nowMs);
  });
  return tally;
}

/** Loads a device's meters. Nothing is cached between transactions, so several processes can share a ledger. */
function openDevice({ ledger, zone }: Site, device: string, tally: Tally, nowMs: number, oldestMs: number) {
  const { deviceId, linesChanged } = claimDevice(ledger, device);
  const meters = metersOf(ledger, device);
  const findings = new LedgerFindings(ledger, zone);
  const storedBefore = tally.stored;
  let journal = new ReadingsWriter();
  let speeds: Map<string, number> | undefined;

  const orderedOn = (port: string) => {
    speeds ??= orderedSpeeds(ledger, device);
    return speeds.get(port) ?? null;
  };
  if (linesChanged) for (const port of meters.values()) port.orderedBps = orderedOn(port.name);

  function meterFor({ port: name, timeMs }: Reading) {
    if (timeMs > nowMs + MOST_AHEAD_MS || timeMs <= oldestMs) return undefined;
    let port = meters.get(name);
    if (!port && meters.size < MOST_PORTS_ON_A_DEVICE) {
      port = newPortMeter(addPort(ledger, deviceId, name, timeMs), name, orderedOn(name));
      meters.set(name, port);
    }
    return port;
  }

  function take(reading: Reading, intervalMs: number, givenBps: number | null, maxSpeedBps: number | null): void {
    const port = meterFor(reading);
    const orderedBps = givenBps ?? port?.orderedBps ?? null;
    const added = port && meterPort(port, reading, { zone, intervalMs, orderedBps, maxSpeedBps }, findings);
    tally[added ? "stored" : port ? "skipped" : "refused"]++;
    if (!added) return;
    // Spelt out, because spreading `reading` costs more than metering it.
    journal.add({
      portId: port.id,
      timeMs: reading.timeMs,
      downOctets: reading.downOctets,
      upOctets: reading.upOctets,
      bits: reading.bits,
      uptimeTicks: reading.uptimeTicks,
      discontinuityTicks: reading.discontinuityTicks,
      status: reading.status,
      speedBps: reading.speedBps,
      downSyncBps: reading.downSyncBps,
      upSyncBps: reading.upSyncBps,
      orderedBps,
      maxSpeedBps,
      downAdded: added.down,
      upAdded: added.up,
    });
    if (journal.count < MOST_READINGS_IN_A_ROW) return;
    appendToJournal(ledger, deviceId, journal, nowMs);
    journal = new ReadingsWriter();
  }

  function finish(): void {
    if (tally.stored > storedBefore) fixTimezone(ledger, zone);
    else if (!linesChanged) return;
    appendToJournal(ledger, deviceId, journal, nowMs);
    findings.flush();
    saveMeters(ledger, deviceId, meters);
  }

  return { deviceId, take, finish };
}
