// How much of the raw readings InfluxDB has received.
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import { type RawReading, unpackReadings } from "./readings-format.ts";

/** Everything is sent through `journalId` in the journal, and through `chunkId` in the chunks. */
export interface SeriesCursor {
  /** The server and database. Another one starts from the beginning. */
  target: string;
  /** How often the cursor has been rewound. */
  round: number;
  journalId: number;
  chunkId: number;
}

export interface Unsent {
  devices: { deviceId: number; readings: RawReading[] }[];
  /** Where the cursor stands once these are sent. */
  next: SeriesCursor;
}

const MARK = "series.cursor";
const CHUNKS_AT_A_TIME = 2000;

/** Without `target`, the cursor of whichever server was fed last. */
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
 * About `wanted` readings that have yet to be sent, or undefined when the cursor is at the end. Chunks go
 * first: the journal's cursor may move only when no chunk holds an unsent row from behind it.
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
    FROM chunks c JOIN ports p ON p.id = c.port WHERE c.id > @chunkId ORDER BY c.id LIMIT ${CHUNKS_AT_A_TIME}`;
  const journal = "SELECT id, device AS deviceId, packed FROM journal WHERE id > @journalId ORDER BY id";
  return ledger.read(() => gather(chunks, "chunkId") || gather(journal, "journalId")) ? unsent : undefined;
}

/** When the ledger took in the next readings to be sent, or undefined when there are none. */
export function unsentSinceMs(ledger: Ledger, cursor: SeriesCursor): number | undefined {
  const query = `SELECT coalesce(
    (SELECT stored_ms FROM chunks WHERE id > @chunkId AND journal_through > @journalId ORDER BY id LIMIT 1),
    (SELECT stored_ms FROM journal WHERE id > @journalId ORDER BY id LIMIT 1))`;
  return ledger.sql<number | null>(query).pluck().get(cursor) ?? undefined;
}
