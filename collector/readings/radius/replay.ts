// Meters a RADIUS port afresh from all of its stored records.
import { deleteDoubtsFrom } from "../../ledger/doubts.ts";
import { LedgerOutput } from "../../ledger/meter-output.ts";
import { findPort, portRecord } from "../../ledger/ports.ts";
import { portRecords, recordWriter, type StoredRecord } from "../../ledger/radius-records.ts";
import type { RadiusSource } from "../../ledger/radius-sources.ts";
import { takeFromQueue } from "../../ledger/remeter-queue.ts";
import { prunedMeter, saveSessionMeter } from "../../ledger/session-meters.ts";
import { deleteUsageFrom } from "../../ledger/usage-writes.ts";
import { type Added, type MeterOutput, newPortMeter } from "../../metering/port.ts";
import { placeAll } from "../../metering/session-order.ts";
import { meterRecord, type Session, type SessionMeter } from "../../metering/sessions.ts";
import { dayNumberAt, midnightOf } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import { conditionsOn } from "./conditions.ts";

/** Writes nothing itself. `onRecord` is called after each record's results have gone to `output`. */
export function replayRecords(
  site: Site,
  source: RadiusSource,
  { id, name }: { id: number; name: string },
  records: StoredRecord[],
  output: MeterOutput,
  onRecord?: (record: StoredRecord, added: Added & { session: Session }) => void,
): SessionMeter {
  const [port, meter] = [newPortMeter(id, name), prunedMeter(site.ledger, id)];
  const conditionsAt = conditionsOn(site, source);
  // A session that was dropped before the stored records begin must not count from 0 a second time.
  const knownSinceMs = Math.max(source.firstMs ?? 0, meter.droppedMs);
  const dropped = new Map<string, Session>();
  for (const placed of placeAll(records, meter.sessions)) {
    const conditions = { ...conditionsAt(port, placed.timeMs), knownSinceMs, dropped };
    const added = meterRecord(port, meter, placed, conditions, output);
    onRecord?.(placed.record, added);
  }
  return meter;
}

/** If the port is queued, replaces its usage and doubts on every day whose records retention has kept. */
export function meterSessionsAgain(site: Site, source: RadiusSource, name: string, nowMs: number): void {
  const { ledger, zone } = site;
  const id = findPort(ledger, { device: source.name, port: name })?.portId;
  if (id === undefined || takeFromQueue(ledger, id) === undefined) return;
  const { prunedMs } = portRecord(ledger, id);
  const firstDay = prunedMs === null ? -1 : dayNumberAt(prunedMs, zone) + 1;
  const firstMs = midnightOf(firstDay, zone);
  deleteUsageFrom(ledger, id, firstDay);
  const doubtsBefore = deleteDoubtsFrom(ledger, id, firstMs);

  const [output, writer] = [new LedgerOutput(ledger, zone, firstDay), recordWriter(ledger, nowMs)];
  const records = portRecords(ledger, id);
  const meter = replayRecords(site, source, { id, name }, records, output, (record, { down, up }) => {
    if (record.downAdded !== down || record.upAdded !== up) writer.put(id, record, { down, up });
  });
  output.finish(doubtsBefore);
  writer.finish();
  saveSessionMeter(ledger, id, meter);
}
