// Tracks which raw readings InfluxDB has received.

import { resendChunks } from "./chunks.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import type { PortName } from "./ports.ts";
import { asReading, recordsAfter, resendRecords } from "./radius-records.ts";
import { type RawReading, unpackReadings } from "./readings-format.ts";

/** All journal rows through `journalId`, and all chunks through `chunkId`, have been sent. */
interface SeriesCursor {
  /** Identifies the server and database. If the target changes, sending starts again from the beginning. */
  target: string;
  /** How many times the cursor has been rewound. */
  round: number;
  journalId: number;
  chunkId: number;
  /** The last RADIUS record that has been sent. Absent until there is one. */
  recordSerial?: number;
}

export interface Unsent {
  devices: { deviceId: number; readings: RawReading[] }[];
  /** The cursor to save once these readings are sent. */
  next: SeriesCursor;
}

const MARK = "series.cursor";
const BATCH_CHUNKS = 2000;

/** The cursor for `target`. Without a target, the cursor of the server that was written to last. */
export function seriesCursor(ledger: Ledger, target?: string): SeriesCursor {
  const stored: SeriesCursor | null = JSON.parse(readMark(ledger, MARK) ?? "null");
  return stored && (target ?? stored.target) === stored.target
    ? stored
    : { target: target ?? "", round: 0, journalId: 0, chunkId: 0 };
}

export function saveSeriesCursor(ledger: Ledger, cursor: SeriesCursor): void {
  writeMark(ledger, MARK, JSON.stringify(cursor));
}

/**
 * About `wanted` unsent readings, or undefined if all have been sent. Chunks are sent first, because moving the journal
 * cursor past a chunk's rows would make that chunk look already sent.
 */
export function nextUnsent(ledger: Ledger, cursor: SeriesCursor, wanted: number): Unsent | undefined {
  const unsent: Unsent = { devices: [], next: { ...cursor } };
  let count = 0;
  const gather = (query: string, field: "chunkId" | "journalId") => {
    for (const row of ledger.sql<{ id: number; deviceId: number; packed: Buffer | null }>(query).iterate(cursor)) {
      const readings: RawReading[] = [];
      if (row.packed) unpackReadings(row.packed, (raw) => readings.push(raw));
      if (row.packed) unsent.devices.push({ deviceId: row.deviceId, readings });
      unsent.next[field] = row.id;
      count += readings.length;
      if (count >= wanted) break;
    }
    return unsent.next[field] > cursor[field];
  };
  const chunks = `SELECT c.id, p.device AS deviceId, iif(c.journal_through > @journalId, c.packed, NULL) AS packed
    FROM chunks c JOIN ports p ON p.id = c.port WHERE c.id > @chunkId ORDER BY c.id LIMIT ${BATCH_CHUNKS}`;
  const journal = "SELECT id, device AS deviceId, packed FROM journal WHERE id > @journalId ORDER BY id";
  const gatherRecords = () => {
    const records = recordsAfter(ledger, cursor.recordSerial ?? 0, wanted);
    for (const record of records) {
      unsent.devices.push({ deviceId: record.deviceId, readings: [asReading(record)] });
      unsent.next.recordSerial = record.serial;
    }
    return records.length > 0;
  };
  const found = ledger.read(() => [gather(chunks, "chunkId") || gather(journal, "journalId"), gatherRecords()]);
  return found.includes(true) ? unsent : undefined;
}

/** When the next unsent readings were stored, or undefined if all have been sent. */
export function unsentSinceMs(ledger: Ledger, cursor: SeriesCursor): number | undefined {
  const query = `SELECT coalesce(
    (SELECT stored_ms FROM chunks WHERE id > @chunkId AND journal_through > @journalId ORDER BY id LIMIT 1),
    (SELECT stored_ms FROM journal WHERE id > @journalId ORDER BY id LIMIT 1))`;
  const [record] = recordsAfter(ledger, cursor.recordSerial ?? 0, 1);
  return ledger.sql<number | null>(query).pluck().get(cursor) ?? record?.storedMs;
}

/** A port's points from `firstMs` through `lastMs`. */
export interface SeriesDeletion extends PortName {
  firstMs: number;
  lastMs: number;
  /** The id of the port whose readings of that time are then sent again. */
  resend: number;
}

/** Has InfluxDB delete points before it is sent any more. Does nothing if no server has ever been written to. */
export function queueSeriesDeletion(ledger: Ledger, { device, port, firstMs, lastMs, resend }: SeriesDeletion): void {
  if (seriesCursor(ledger).target === "") return;
  ledger.sql("INSERT INTO series_deletions VALUES (NULL, ?, ?, ?, ?, ?)").run(device, port, firstMs, lastMs, resend);
}

export function nextSeriesDeletion(ledger: Ledger): (SeriesDeletion & { id: number }) | undefined {
  const query =
    "SELECT id, device, port, first_ms AS firstMs, last_ms AS lastMs, resend FROM series_deletions ORDER BY id";
  return ledger.sql<SeriesDeletion & { id: number }>(query).get();
}

export function finishSeriesDeletion(
  ledger: Ledger,
  { id, resend, firstMs, lastMs }: SeriesDeletion & { id: number },
  nowMs: number,
): void {
  resendChunks(ledger, resend, firstMs, lastMs, nowMs);
  resendRecords(ledger, resend, firstMs, lastMs, nowMs);
  ledger.sql("DELETE FROM series_deletions WHERE id = ?").run(id);
}
