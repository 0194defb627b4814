// Raw readings: appended to the journal, then moved into a chunk for each port.

import { DAY_MS } from "../../common/units.ts";
import { CHUNK_TARGET_READINGS, chunkRanges, chunkReadings, insertChunk, MAX_CHUNK_READINGS } from "./chunks.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import { countPortsOn, type PortKey } from "./ports.ts";
import { asReading, portRecords } from "./radius-records.ts";
import { isSource } from "./radius-sources.ts";
import { type RawReading, ReadingsWriter, unpackReadings } from "./readings-format.ts";

const MAX_JOURNAL_AGE_MS = DAY_MS;

export function appendToJournal(ledger: Ledger, deviceId: number, readings: ReadingsWriter, nowMs: number): void {
  if (readings.count === 0) return;
  ledger
    .sql("INSERT INTO journal (device, first_ms, last_ms, stored_ms, readings, packed) VALUES (?,?,?,?,?,?)")
    .run(deviceId, readings.firstMs, readings.lastMs, nowMs, readings.count, readings.finish());
}

export function devicesInJournal(ledger: Ledger): number[] {
  return ledger
    .sql<number>("SELECT id FROM devices v WHERE EXISTS (SELECT 1 FROM journal WHERE device = v.id)")
    .pluck()
    .all();
}

/**
 * Moves a device's journal rows into chunks, once there are enough or they are a day old. Rows through `sentThrough`
 * have reached InfluxDB. They never share a chunk with unsent rows, so that nothing is sent twice.
 */
export function archiveJournal(ledger: Ledger, deviceId: number, sentThrough: number, nowMs: number): void {
  const ports = countPortsOn(ledger, deviceId);
  // Vary the threshold by device, so that devices are not all archived at the same poll.
  const enough = ports * (CHUNK_TARGET_READINGS + (deviceId % 16));
  const isDue = (afterId: number) =>
    ledger
      .sql<number>("SELECT sum(readings) >= ? OR min(stored_ms) < ? FROM journal WHERE device = ? AND id > ?")
      .pluck()
      .get(enough, nowMs - MAX_JOURNAL_AGE_MS, deviceId, afterId) === 1;
  if (!isDue(0)) return;
  ledger.write(() => {
    moveToChunks(ledger, deviceId, sentThrough);
    if (isDue(sentThrough)) moveToChunks(ledger, deviceId, Number.MAX_SAFE_INTEGER);
  });
}

/** Moves all of a device's journal into chunks, so that one port's readings can be rewritten. Call in a transaction. */
export function emptyJournal(ledger: Ledger, deviceId: number, sentThrough: number): void {
  moveToChunks(ledger, deviceId, sentThrough);
  moveToChunks(ledger, deviceId, Number.MAX_SAFE_INTEGER);
}

function moveToChunks(ledger: Ledger, deviceId: number, throughId: number): void {
  const rows = ledger
    .sql<{ id: number; storedMs: number }>(
      "SELECT id, stored_ms AS storedMs FROM journal WHERE device = ? AND id <= ? ORDER BY id",
    )
    .all(deviceId, throughId);
  const [first, last] = [rows[0], rows.at(-1)];
  if (!first || !last) return;
  const open = new Map<number, ReadingsWriter>();
  const store = (portId: number, chunk: ReadingsWriter) => {
    insertChunk(ledger, portId, chunk, first.storedMs, last.id);
    open.delete(portId);
  };
  const take = ledger.sql<Buffer>("DELETE FROM journal WHERE id = ? RETURNING packed").pluck();
  for (const { id } of rows) {
    unpackReadings(ledger, take.get(id) as Buffer, (raw) => {
      const chunk = open.get(raw.portId) ?? new ReadingsWriter();
      if (chunk.count === 0) open.set(raw.portId, chunk);
      chunk.add(raw);
      if (chunk.count === MAX_CHUNK_READINGS) store(raw.portId, chunk);
    });
  }
  for (const [portId, chunk] of open) store(portId, chunk);
}

/** The readings in a device's journal, by port. */
export function journalReadings(ledger: Ledger, deviceId: number): Map<number, RawReading[]> {
  const byPort = new Map<number, RawReading[]>();
  for (const packed of ledger.sql<Buffer>("SELECT packed FROM journal WHERE device = ?").pluck().iterate(deviceId)) {
    unpackReadings(ledger, packed, (raw) => byPort.get(raw.portId)?.push(raw) ?? byPort.set(raw.portId, [raw]));
  }
  return byPort;
}

/** Like `portReadings`, for many ports of one device. The device's journal is unpacked only once. */
export function portReader(
  ledger: Ledger,
  deviceId: number,
): (portId: number, fromMs: number, toMs: number) => RawReading[] {
  if (isSource(ledger, deviceId))
    return (portId, fromMs, toMs) => portReadings(ledger, { portId, deviceId }, fromMs, toMs);
  let journal: Map<number, RawReading[]> | undefined;
  return (portId, fromMs, toMs) => {
    journal ??= journalReadings(ledger, deviceId);
    const found: RawReading[] = [];
    for (const { id, firstMs } of chunkRanges(ledger, portId, fromMs))
      if (firstMs < toMs) chunkReadings(ledger, id, found);
    // The journal may have been moved into chunks since it was read, so a time can occur twice.
    return [...found, ...(journal.get(portId) ?? [])]
      .filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs)
      .sort((a, b) => a.timeMs - b.timeMs)
      .filter((raw, at, all) => raw.timeMs !== all[at - 1]?.timeMs);
  };
}

/** A port's readings from `fromMs` up to `toMs`, oldest first. */
export function portReadings(
  ledger: Ledger,
  { portId, deviceId }: PortKey,
  fromMs: number,
  toMs: number,
): RawReading[] {
  if (isSource(ledger, deviceId)) return portRecords(ledger, portId, fromMs, toMs).map(asReading);
  const found: RawReading[] = [];
  // A single statement reads one snapshot, so readings that are being moved from the journal to a chunk are not missed.
  const blobs = ledger.sql<Buffer>(
    `SELECT packed FROM chunks WHERE port = @portId AND last_ms >= @fromMs AND first_ms < @toMs
     UNION ALL SELECT packed FROM journal WHERE device = @deviceId AND last_ms >= @fromMs AND first_ms < @toMs`,
  );
  for (const packed of blobs.pluck().iterate({ portId, deviceId, fromMs, toMs })) {
    unpackReadings(ledger, packed, (raw) => {
      if (raw.portId === portId && raw.timeMs >= fromMs && raw.timeMs < toMs) found.push(raw);
    });
  }
  return found.sort((a, b) => a.timeMs - b.timeMs);
}

/** Increases whenever a reading is stored. */
export function latestJournalId(ledger: Ledger): number {
  return ledger.sql<number>("SELECT seq FROM sqlite_sequence WHERE name = 'journal'").pluck().get() ?? 0;
}

/** The devices whose readings have been stored since `latestJournalId` was `afterId`, unless those are in chunks by now. */
export function devicesReadAfter(ledger: Ledger, afterId: number): string[] {
  const query =
    "SELECT DISTINCT name FROM journal j NOT INDEXED CROSS JOIN devices v ON v.id = j.device WHERE j.id > ?";
  return ledger.sql<string>(query).pluck().all(afterId);
}

/** Increases with each change that can alter a whole month's usage at once, or what `verify` finds: an import, a new fact or a rename. */
export function bulkChangeCount(ledger: Ledger): number {
  return Number(readMark(ledger, "readings.bulk_changes") ?? 0);
}

export function noteBulkChange(ledger: Ledger): void {
  writeMark(ledger, "readings.bulk_changes", String(bulkChangeCount(ledger) + 1));
}
