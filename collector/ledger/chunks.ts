// Chunks: one port's raw readings for some hours. Late readings can make two chunks overlap until they are rewritten.
import type { Ledger } from "./ledger.ts";
import { type RawReading, ReadingsWriter, unpackReadings } from "./readings-format.ts";

/** Enough readings to keep a chunk's overhead small, and few enough to keep the journal quick to search. */
export const CHUNK_TARGET_READINGS = 48;
export const MAX_CHUNK_READINGS = 512;
/** As a chunk's `journal_through`, this has InfluxDB sent the chunk whatever it has had before. */
const NEVER_SENT = Number.MAX_SAFE_INTEGER;

export function insertChunk(
  ledger: Ledger,
  portId: number,
  chunk: ReadingsWriter,
  storedMs: number,
  journalThrough: number,
): void {
  ledger
    .sql("INSERT INTO chunks (port, first_ms, last_ms, stored_ms, journal_through, packed) VALUES (?,?,?,?,?,?)")
    .run(portId, chunk.firstMs, chunk.lastMs, storedMs, journalThrough, chunk.finish());
}

interface ChunkRange {
  id: number;
  firstMs: number;
  lastMs: number;
  storedMs: number;
}

/** A port's chunks that reach `fromMs` or later, earliest first. */
export function chunkRanges(ledger: Ledger, portId: number, fromMs: number): ChunkRange[] {
  return ledger
    .sql<ChunkRange>(
      `SELECT id, first_ms AS firstMs, last_ms AS lastMs, stored_ms AS storedMs FROM chunks WHERE port = ? AND last_ms >= ?
       ORDER BY first_ms, id`,
    )
    .all(portId, fromMs);
}

/** Adds the chunk's readings to `readings`, and returns that. */
export function chunkReadings(ledger: Ledger, id: number, readings: RawReading[] = []): RawReading[] {
  const packed = ledger.sql<Buffer>("SELECT packed FROM chunks WHERE id = ?").pluck().get(id);
  if (packed) unpackReadings(ledger, packed, (raw) => readings.push(raw));
  return readings;
}

/** Some of a port's chunks, such that no other chunk holds a reading from their stretch of time. */
export interface ChunkGroup {
  ids: number[];
  /** When the earliest of them was stored. */
  storedMs: number;
  /** Oldest first. */
  readings: RawReading[];
}

/** A port's chunks that reach `fromMs` or later, a group at a time so that memory stays bounded. */
export function* chunkGroups(ledger: Ledger, portId: number, fromMs: number): Generator<ChunkGroup> {
  const chunks = chunkRanges(ledger, portId, fromMs);
  const empty = (): ChunkGroup => ({ ids: [], storedMs: Number.POSITIVE_INFINITY, readings: [] });
  let [group, reachedMs] = [empty(), 0];
  for (const [at, { id, lastMs, storedMs }] of chunks.entries()) {
    const readings = chunkReadings(ledger, id, group.readings);
    group.ids.push(id);
    group.storedMs = Math.min(group.storedMs, storedMs);
    reachedMs = Math.max(reachedMs, lastMs);
    const next = chunks[at + 1];
    if (next && (next.firstMs <= reachedMs || readings.length < CHUNK_TARGET_READINGS)) continue;
    readings.sort((a, b) => a.timeMs - b.timeMs);
    yield group;
    group = empty();
  }
}

/** Replaces chunks with new ones that hold `readings`, which InfluxDB is then sent. */
export function rewriteChunks(
  ledger: Ledger,
  portId: number,
  ids: number[],
  readings: RawReading[],
  nowMs: number,
): void {
  for (const id of ids) ledger.sql("DELETE FROM chunks WHERE id = ?").run(id);
  for (let at = 0; at < readings.length; at += MAX_CHUNK_READINGS) {
    const chunk = new ReadingsWriter();
    for (const raw of readings.slice(at, at + MAX_CHUNK_READINGS)) {
      raw.portId = portId;
      chunk.add(raw);
    }
    insertChunk(ledger, portId, chunk, nowMs, NEVER_SENT);
  }
}

/** Has InfluxDB sent the port's chunks that overlap a stretch of time once more, by giving them new ids. */
export function resendChunks(ledger: Ledger, portId: number, firstMs: number, lastMs: number, nowMs: number): void {
  const copy = ledger.sql(
    `INSERT INTO chunks (port, first_ms, last_ms, stored_ms, journal_through, packed)
     SELECT port, first_ms, last_ms, ?, ${NEVER_SENT}, packed FROM chunks WHERE id = ?`,
  );
  for (const chunk of chunkRanges(ledger, portId, firstMs)) {
    if (chunk.firstMs > lastMs) break;
    copy.run(nowMs, chunk.id);
    ledger.sql("DELETE FROM chunks WHERE id = ?").run(chunk.id);
  }
}

/** The time of the port's first chunked reading after `afterMs`, or just after `afterMs` if a chunk spans that time. */
export function firstTimeAfter(ledger: Ledger, portId: number, afterMs: number): number | undefined {
  const query = "SELECT max(min(first_ms), @afterMs + 1) FROM chunks WHERE port = @portId AND last_ms > @afterMs";
  return ledger.sql<number | null>(query).pluck().get({ portId, afterMs }) ?? undefined;
}

/** The time of the port's last chunked reading through `throughMs`, or 0. */
export function lastTimeThrough(ledger: Ledger, portId: number, throughMs: number): number {
  const query = "SELECT id FROM chunks WHERE port = ? AND first_ms <= ? ORDER BY min(last_ms, ?) DESC LIMIT 2";
  const ids = ledger.sql<number>(query).pluck().all(portId, throughMs, throughMs);
  const times = ids.flatMap((id) => chunkReadings(ledger, id).map(({ timeMs }) => timeMs));
  return Math.max(0, ...times.filter((timeMs) => timeMs <= throughMs));
}
