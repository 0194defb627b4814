// The points that InfluxDB must delete and be sent again. A point is overwritten only by one with the same tags and
// time, so one whose line, name or time has changed would otherwise count twice.

import { resendChunks } from "./chunks.ts";
import type { Ledger } from "./ledger.ts";
import { readMark } from "./marks.ts";
import type { PortName } from "./ports.ts";
import { resendRecords } from "./radius-records.ts";
import { emptyJournal } from "./readings.ts";
import { type SeriesCursor, seriesCursor } from "./series-cursor.ts";

/** From `firstMs` through `lastMs`. */
export interface Stretch {
  firstMs: number;
  lastMs: number;
}

/** InfluxDB's times end in the year 2262. */
export const ALL_TIME: Stretch = { firstMs: 0, lastMs: Date.UTC(2262, 0) };
const PORTS_IN_A_DELETION = 100;

/**
 * Has the points that are tagged with `name` deleted, and the readings of the port `portId` sent in their place. Does
 * nothing if no server has ever been written to.
 */
export function queueSeriesDeletion(ledger: Ledger, name: PortName, portId: number, stretch = ALL_TIME): void {
  if (seriesCursor(ledger).target === "") return;
  ledger
    .sql("INSERT INTO series_deletions VALUES (NULL, ?, ?, ?, ?, ?, ?)")
    .run(name.device, name.port, portId, stretch.firstMs, Math.min(stretch.lastMs, ALL_TIME.lastMs), Date.now());
}

/** Has the points of every port that an ISP's lines have been on replaced. */
export function queueIspSeriesDeletions(ledger: Ledger, isp: string): void {
  const query = `SELECT DISTINCT s.device, s.port, p.id FROM lines l JOIN line_spans s ON s.line = l.id
    JOIN devices v ON v.name = s.device JOIN ports p ON p.device = v.id AND p.name = s.port WHERE l.isp = ?`;
  for (const port of ledger.sql<PortName & { id: number }>(query).all(isp)) queueSeriesDeletion(ledger, port, port.id);
}

/** Increases with each deletion that is queued. */
export function seriesDeletionCount(ledger: Ledger): number {
  return ledger.sql<number>("SELECT seq FROM sqlite_sequence WHERE name = 'series_deletions'").pluck().get() ?? 0;
}

/** Points of readings that were stored through this time may have the tags of a line that has since been corrected. */
export function staleTagsThroughMs(ledger: Ledger): number {
  return Number(readMark(ledger, "series.stale_tags_ms") ?? 0);
}

/** `device` and `port` are the tags to delete. */
export interface SeriesDeletion extends PortName, Stretch {
  id: number;
  portId: number;
}

/**
 * The next deletions, all for one device and one stretch of time. The stretch begins no earlier than the readings that
 * the ledger holds, so that nothing is deleted which cannot be sent again.
 */
export function nextSeriesDeletions(ledger: Ledger): SeriesDeletion[] {
  const query = `WITH next AS MATERIALIZED (
      SELECT device_tag, (SELECT min(first_seen_ms) FROM ports WHERE device = p.device) AS first_seen_ms
      FROM series_deletions d JOIN ports p ON p.id = d.port ORDER BY d.id LIMIT 1)
    SELECT d.id, d.device_tag AS device, port_tag AS port, d.port AS portId, last_ms AS lastMs,
      max(first_ms, coalesce(p.pruned_ms + 1, min(next.first_seen_ms, p.first_seen_ms))) AS firstMs
    FROM next JOIN series_deletions d USING (device_tag) JOIN ports p ON p.id = d.port
    ORDER BY d.id LIMIT ${PORTS_IN_A_DELETION}`;
  const rows = ledger.sql<SeriesDeletion>(query).all();
  return rows.filter(({ firstMs, lastMs }) => firstMs === rows[0]?.firstMs && lastMs === rows[0]?.lastMs);
}

export function dropSeriesDeletions(ledger: Ledger, deletions: SeriesDeletion[]): void {
  for (const { id } of deletions) ledger.sql("DELETE FROM series_deletions WHERE id = ?").run(id);
}

/** Takes the deletion off the queue, and has the port's readings of that time sent again. */
export function finishSeriesDeletion(ledger: Ledger, deletion: SeriesDeletion, nowMs: number): void {
  const { id, firstMs, lastMs } = deletion;
  // A rename may have joined the port to another since the deletion was read.
  const query = `SELECT p.id AS portId, p.device AS deviceId FROM series_deletions d JOIN ports p ON p.id = d.port
    WHERE d.id = ?`;
  for (const { portId, deviceId } of ledger.sql<{ portId: number; deviceId: number }>(query).all(id)) {
    emptyJournal(ledger, deviceId, seriesCursor(ledger).journalId);
    resendChunks(ledger, portId, firstMs, lastMs, nowMs);
    resendRecords(ledger, portId, firstMs, lastMs, nowMs);
  }
  dropSeriesDeletions(ledger, [deletion]);
}

/** After a restore, the next device whose points must go, and the time from which the ledger holds all its readings. */
export function nextDeviceToClear(ledger: Ledger, { restored }: SeriesCursor) {
  const query = `SELECT v.id, v.name AS device, coalesce(max(p.pruned_ms) + 1, min(p.first_seen_ms)) AS firstMs
    FROM devices v JOIN ports p ON p.device = v.id WHERE v.id > ? GROUP BY v.id ORDER BY v.id LIMIT 1`;
  return restored && ledger.sql<{ id: number; device: string; firstMs: number }>(query).get(restored.clearedId);
}

/** Since when a deletion has been waiting, or undefined if none is. */
export function deletionsDueSinceMs(ledger: Ledger, cursor: SeriesCursor): number | undefined {
  if (cursor.restored?.clearedId === 0 && nextDeviceToClear(ledger, cursor)) return cursor.restored.atMs;
  return ledger.sql<number>("SELECT queued_ms FROM series_deletions ORDER BY id LIMIT 1").pluck().get();
}
