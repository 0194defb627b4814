// The one way that readings enter the ledger, from agents and from files alike.

import type { Poll, Reading } from "../../agent/protocol.ts";
import { LedgerOutput } from "../ledger/meter-output.ts";
import { addPort, noteEarlierReading } from "../ledger/ports.ts";
import { appendToJournal, archiveJournal, noteBulkChange } from "../ledger/readings.ts";
import { ReadingsWriter } from "../ledger/readings-format.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { noteSerial } from "../ledger/serials.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { fixTimezone } from "../ledger/timezone.ts";
import { factsAt } from "../metering/counter-facts.ts";
import { type Added, meterPort, newPortMeter, type PortMeter } from "../metering/port.ts";
import type { KnownSpeeds } from "../metering/step.ts";
import type { Site } from "../site/site.ts";
import { isFromSlowClock, isMisdated, MAX_AHEAD_MS, mendFutureReadings, OLDEST_POLL_MS } from "./clock-jumps.ts";
import { DeviceMeters } from "./device-meters.ts";
import { lateReadings } from "./late-readings.ts";
import { ingestAccounting } from "./radius/ingest.ts";
import type { Tally } from "./tally.ts";

/** A reading with the speeds to judge it by. A null `orderedBps` is filled from the lines. */
export type Evidence = Reading & KnownSpeeds;

export type { Tally };

export const MAX_PORTS_ON_A_DEVICE = 50_000;
const MAX_READINGS_IN_A_ROW = 4096;
const NOTHING_YET: Added = { down: 0n, up: 0n };

/** A late reading is stored, and its port is queued for `catchUp` to meter again. */
export function ingestPolls(site: Site, polls: Poll[], nowMs: number): Tally {
  const byDevice = new Map<string, Poll[]>();
  for (const poll of polls) {
    if ((poll.readings.length > 0 || poll.accounting) && !byDevice.get(poll.device)?.push(poll))
      byDevice.set(poll.device, [poll]);
  }
  const tally = { stored: 0, skipped: 0, refused: 0 };
  site.ledger.write(() => {
    for (const [name, itsPolls] of byDevice) {
      if (itsPolls.every((poll) => poll.accounting)) {
        ingestAccounting(site, name, itsPolls, tally, nowMs);
        continue;
      }
      const device = new DeviceMeters(site, name);
      const fresh = itsPolls.at(-1)?.readings[0];
      if (fresh && mendFutureReadings(device, fresh, nowMs)) device.save();
      const intake = openIntake(device, tally, nowMs, "agent");
      for (const { readings, intervalMs, maxSpeedBps } of itsPolls) {
        for (const reading of readings) intake.take(reading, intervalMs, null, maxSpeedBps);
      }
      intake.finish();
    }
  });
  return tally;
}

/** Like `ingestPolls`, for readings from a file. Each port's readings must be in order of time. */
export function ingestHistory(site: Site, name: string, readings: Iterable<Evidence>, nowMs: number): Tally {
  const { ledger, settings } = site;
  const tally = { stored: 0, skipped: 0, refused: 0 };
  ledger.write(() => {
    const device = new DeviceMeters(site, name);
    const intake = openIntake(device, tally, nowMs, "file");
    for (const reading of readings) intake.take(reading, settings.poll.every, reading.orderedBps, reading.maxSpeedBps);
    intake.finish();
    if (tally.stored > 0) noteBulkChange(ledger);
    // No service may be running to do this later.
    archiveJournal(ledger, device.id, seriesCursor(ledger).journalId, nowMs);
  });
  return tally;
}

function openIntake(device: DeviceMeters, tally: Tally, nowMs: number, source: "agent" | "file") {
  const { ledger, zone } = device.site;
  const output = new LedgerOutput(ledger, zone);
  const judgeLate = lateReadings(ledger, device.id);
  const earliestLateMs = new Map<number, number>();
  const oldestMs = source === "agent" ? nowMs - OLDEST_POLL_MS : 0;
  const storedBefore = tally.stored;
  let journal = new ReadingsWriter();

  function meterFor({ port: name, timeMs }: Reading): PortMeter | undefined {
    if (timeMs > nowMs + MAX_AHEAD_MS || timeMs <= oldestMs) return undefined;
    let port = device.ports.get(name);
    if (!port && device.ports.size < MAX_PORTS_ON_A_DEVICE) {
      port = newPortMeter(addPort(ledger, device.id, name, timeMs), name);
      device.ports.set(name, port);
    }
    return port;
  }

  function outcomeIfLate(port: PortMeter, reading: Reading): keyof Tally {
    if (source === "agent" && isFromSlowClock(port, reading, nowMs)) return "skipped";
    if (judgeLate(port, reading) !== "new") return "skipped";
    return source === "agent" && isMisdated(port, reading) ? "refused" : "stored";
  }

  function take(reading: Reading, intervalMs: number, givenBps: number | null, maxSpeedBps: number | null): void {
    const { timeMs } = reading;
    const port = meterFor(reading);
    const isLate = timeMs <= (port?.seen?.timeMs ?? 0);
    const outcome = !port ? "refused" : isLate ? outcomeIfLate(port, reading) : "stored";
    tally[outcome]++;
    if (!port || outcome !== "stored") return;
    if (reading.serial) noteSerial(ledger, port.id, timeMs, reading.serial);
    if (isLate) earliestLateMs.set(port.id, Math.min(timeMs, earliestLateMs.get(port.id) ?? timeMs));
    const orderedBps = givenBps ?? (isLate ? null : device.orderedBps(port, timeMs));
    const facts = factsAt(device.factsOf(port), timeMs);
    const added = isLate
      ? NOTHING_YET
      : meterPort(port, reading, { zone, intervalMs, orderedBps, maxSpeedBps, facts }, output);
    // The fields are spelt out, because spreading `reading` costs more than metering it.
    journal.add({
      portId: port.id,
      timeMs,
      downOctets: reading.downOctets,
      upOctets: reading.upOctets,
      bits: reading.bits,
      uptimeTicks: reading.uptimeTicks,
      discontinuityTicks: reading.discontinuityTicks,
      status: reading.status,
      speedBps: reading.speedBps,
      downSyncBps: reading.downSyncBps,
      upSyncBps: reading.upSyncBps,
      downPackets: reading.downPackets,
      upPackets: reading.upPackets,
      intervalMs,
      speedGiven: givenBps !== null,
      orderedBps,
      maxSpeedBps,
      downAdded: added.down,
      upAdded: added.up,
    });
    if (journal.count < MAX_READINGS_IN_A_ROW) return;
    appendToJournal(ledger, device.id, journal, nowMs);
    journal = new ReadingsWriter();
  }

  function finish(): void {
    if (tally.stored > storedBefore) fixTimezone(ledger, zone);
    else if (!device.linesChanged) return;
    appendToJournal(ledger, device.id, journal, nowMs);
    for (const [portId, timeMs] of earliestLateMs) {
      queuePort(ledger, portId, timeMs);
      noteEarlierReading(ledger, portId, timeMs);
    }
    output.finish();
    device.save();
  }

  return { take, finish };
}
