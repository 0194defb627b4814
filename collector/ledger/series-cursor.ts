// Tracks what InfluxDB has been sent.

import type { Ledger } from "./ledger.ts";
import { healthSamplesAfter, type NamedSample } from "./line-health.ts";
import { deleteMark, readMark, writeMark } from "./marks.ts";
import type { PortName } from "./ports.ts";
import { asReading, recordsAfter } from "./radius-records.ts";
import { type RawReading, unpackReadings } from "./readings-format.ts";

/** The last journal row, chunk, RADIUS record and row of line health that have been sent. */
export interface SeriesPosition {
  journalId: number;
  chunkId: number;
  recordSerial: number;
  healthId: number;
}

/** Where the cursor stood at some time. */
interface Bookmark {
  position: SeriesPosition;
  atMs: number;
}

export interface SentPoint extends PortName {
  timeMs: number;
}

export interface SeriesCursor extends SeriesPosition {
  /** Identifies the server and database. If the target changes, sending starts again from the beginning. */
  target: string;
  /** How many times the cursor has been rewound. */
  round: number;
  /** Why the server turned down the last request, until it takes one. */
  rejection?: string;
  /** The last point that was sent. */
  latest?: SentPoint;
  /** A point that the server has shown. If it no longer does, the server has lost data. */
  confirmed?: SentPoint;
  /** How far a server that acknowledges from memory has certainly stored on disk, and how far it soon will have. */
  onDisk?: Bookmark;
  soonOnDisk?: Bookmark;
  /** Set once the ledger has been restored. The points of devices after `clearedId` have yet to be deleted. */
  restored?: { atMs: number; clearedId: number };
}

const MARK = "series.cursor";
export const REFUSALS_MARK = "series.refused";
const START: SeriesPosition = { journalId: 0, chunkId: 0, recordSerial: 0, healthId: 0 };
const BATCH_CHUNKS = 2000;
const BATCH_RECORDS = 2000;
/** Each has up to 64 samples. */
const BATCH_HEALTH_ROWS = 64;

/** The cursor for `target`. Without a target, the cursor of the server that was written to last. */
export function seriesCursor(ledger: Ledger, target?: string): SeriesCursor {
  const stored: SeriesCursor = { target: "", round: 0, ...START, ...JSON.parse(readMark(ledger, MARK) ?? "{}") };
  if (target === undefined || target === stored.target) return stored;
  // A backup may have been taken before anything was sent, and the server written to since.
  return { target, round: 0, ...START, restored: stored.target === "" ? stored.restored : undefined };
}

export function saveSeriesCursor(ledger: Ledger, cursor: SeriesCursor): void {
  writeMark(ledger, MARK, JSON.stringify(cursor));
}

export function positionOf({ journalId, chunkId, recordSerial, healthId }: SeriesPosition): SeriesPosition {
  return { journalId, chunkId, recordSerial, healthId };
}

/** The cursor for `target`, saved first if it is new, so that changes are queued for the server from now on. */
export function openSeriesCursor(ledger: Ledger, target: string, nowMs: number): SeriesCursor {
  const stored = seriesCursor(ledger, target);
  if (stored.onDisk) return stored;
  return ledger.write(() => {
    if (seriesCursor(ledger).target !== target) deleteMark(ledger, REFUSALS_MARK);
    const cursor = seriesCursor(ledger, target);
    cursor.onDisk = { position: positionOf(cursor), atMs: nowMs };
    saveSeriesCursor(ledger, cursor);
    return cursor;
  });
}

/** Does nothing if the cursor has been rewound since `from` was read, as `series resend` may do at any time. */
export function updateSeriesCursor(ledger: Ledger, from: SeriesCursor, changes: Partial<SeriesCursor>): void {
  ledger.write(() => {
    const cursor = seriesCursor(ledger);
    if (cursor.round === from.round) saveSeriesCursor(ledger, { ...cursor, ...changes });
  });
}

/** Has everything that the ledger holds sent again. */
export function rewindSeriesCursor(ledger: Ledger): void {
  ledger.write(() => {
    const { target, round, restored } = seriesCursor(ledger);
    saveSeriesCursor(ledger, { target, round: round + 1, ...START, restored });
    deleteMark(ledger, REFUSALS_MARK);
  });
}

/** Has the server's points replaced, since it may hold some from after the backup that the ledger now contradicts. */
export function noteRestoreForSeries(ledger: Ledger, nowMs: number): void {
  ledger.write(() => saveSeriesCursor(ledger, { ...seriesCursor(ledger), restored: { atMs: nowMs, clearedId: 0 } }));
}

interface Unsent {
  readings(readings: RawReading[]): void;
  health(samples: NamedSample[]): void;
}

/**
 * Passes about `wanted` unsent readings to `take`, a few at a time. Returns the position after them, or undefined if
 * all had been sent. Chunks go first, because moving the journal's position past a chunk's rows would make that chunk
 * look already sent.
 */
export function readUnsent(
  ledger: Ledger,
  from: SeriesPosition,
  wanted: number,
  take: Unsent,
): SeriesPosition | undefined {
  const next = positionOf(from);
  let count = 0;
  const readPacked = (query: string, field: "chunkId" | "journalId") => {
    for (const { id, packed } of ledger.sql<{ id: number; packed: Buffer | null }>(query).iterate(from)) {
      next[field] = id;
      if (!packed) continue;
      const readings: RawReading[] = [];
      unpackReadings(ledger, packed, (raw) => readings.push(raw));
      take.readings(readings);
      count += readings.length;
      if (count >= wanted) break;
    }
    return next[field] > from[field];
  };
  const readRecords = () => {
    for (let left = wanted; left > 0; left -= BATCH_RECORDS) {
      const records = recordsAfter(ledger, next.recordSerial, Math.min(left, BATCH_RECORDS));
      if (records.length === 0) break;
      take.readings(records.map(asReading));
      next.recordSerial = records.at(-1)?.serial ?? next.recordSerial;
    }
    return next.recordSerial > from.recordSerial;
  };
  const readHealth = () => {
    const found = healthSamplesAfter(ledger, from.healthId, BATCH_HEALTH_ROWS);
    if (!found) return false;
    take.health(found.samples);
    next.healthId = found.lastId;
    return true;
  };
  const chunks = `SELECT id, iif(journal_through > @journalId, packed, NULL) AS packed FROM chunks WHERE id > @chunkId
    ORDER BY id LIMIT ${BATCH_CHUNKS}`;
  const journal = "SELECT id, packed FROM journal WHERE id > @journalId ORDER BY id";
  const found = ledger.read(() => [
    readPacked(chunks, "chunkId") || readPacked(journal, "journalId"),
    readRecords(),
    readHealth(),
  ]);
  return found.includes(true) ? next : undefined;
}

/** When the next unsent readings were stored, or undefined if all have been sent. */
export function unsentSinceMs(ledger: Ledger, cursor: SeriesPosition): number | undefined {
  const query = `SELECT coalesce(
    (SELECT stored_ms FROM chunks WHERE id > @chunkId AND journal_through > @journalId ORDER BY id LIMIT 1),
    (SELECT stored_ms FROM journal WHERE id > @journalId ORDER BY id LIMIT 1),
    (SELECT stored_ms FROM radius_records WHERE serial > @recordSerial ORDER BY serial LIMIT 1))`;
  return ledger.sql<number | null>(query).pluck().get(cursor) ?? undefined;
}
