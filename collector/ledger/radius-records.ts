// Raw RADIUS records, each with the bytes that it added to usage.
import type { Added } from "../metering/port.ts";
import { ROUNDING_MS } from "../metering/session-order.ts";
import type { SessionRecord } from "../metering/sessions.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import type { RawReading } from "./readings-format.ts";

export interface StoredRecord extends SessionRecord {
  portId: number;
  serial: number;
  storedMs: number;
  downAdded: bigint;
  upAdded: bigint;
}

const MARK = "radius.serial";
// Multiplying by 1.0 gives a number where the statement would give a bigint.
const COLUMNS = `port * 1.0 AS portId, time_ms * 1.0 AS timeMs, serial * 1.0 AS serial, stored_ms * 1.0 AS storedMs, kind,
  session, nas, seconds * 1.0 AS seconds, down, up, interval_ms * 1.0 AS intervalMs, down_added AS downAdded,
  up_added AS upAdded`;

/** Increases whenever a record is stored or changed. */
export function latestRecordSerial(ledger: Ledger): number {
  return Number(readMark(ledger, MARK) ?? 0);
}

/** Stores or replaces records within one transaction. Call `finish` before it ends. */
export function recordWriter(ledger: Ledger, nowMs: number) {
  let serial = latestRecordSerial(ledger);
  const insert = ledger.sql("INSERT OR REPLACE INTO radius_records VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)");
  return {
    put(portId: number, { timeMs, kind, session, nas, seconds, down, up, intervalMs }: SessionRecord, added: Added) {
      insert.run(
        portId,
        timeMs,
        ++serial,
        nowMs,
        kind,
        session,
        nas,
        seconds,
        down,
        up,
        intervalMs,
        added.down,
        added.up,
      );
    },
    finish: () => writeMark(ledger, MARK, String(serial)),
  };
}

/** A port's records from `fromMs` up to `toMs`, in order of date. */
export function portRecords(
  ledger: Ledger,
  portId: number,
  fromMs = 0,
  toMs = Number.MAX_SAFE_INTEGER,
): StoredRecord[] {
  const query = `SELECT ${COLUMNS} FROM radius_records WHERE port = ? AND time_ms >= ? AND time_ms < ? ORDER BY time_ms`;
  return ledger.exact<StoredRecord>(query).all(portId, fromMs, toMs);
}

/** Has InfluxDB sent a port's records from `firstMs` through `lastMs` once more. */
export function resendRecords(ledger: Ledger, portId: number, firstMs: number, lastMs: number, nowMs: number): void {
  const writer = recordWriter(ledger, nowMs);
  for (const record of portRecords(ledger, portId, firstMs, lastMs + 1)) {
    writer.put(portId, record, { down: record.downAdded, up: record.upAdded });
  }
  writer.finish();
}

/** The earliest time from `timeMs` on at which the port has no record. */
export function freeTime(ledger: Ledger, portId: number, timeMs: number): number {
  const latest = ledger
    .sql<number | null>("SELECT max(time_ms) FROM radius_records WHERE port = ? AND time_ms BETWEEN ? AND ?")
    .pluck();
  if (latest.get(portId, timeMs, timeMs) === null) return timeMs;
  let freeMs = (latest.get(portId, timeMs, timeMs + 999) ?? timeMs) + 1;
  while (latest.get(portId, freeMs, freeMs) !== null) freeMs++;
  return freeMs;
}

/** A record with a stored one's session time and counters is a repeat, whatever its date. A Start needs its date too. */
export function isRepeat(ledger: Ledger, portId: number, record: SessionRecord): boolean {
  const { kind, session, seconds, down, up, timeMs } = record;
  const same = "SELECT 1 FROM radius_records WHERE port = ? AND session = ? AND kind = ?";
  if (kind === "start") {
    const query = `${same} AND time_ms BETWEEN ? AND ?`;
    return !!ledger.sql(query).get(portId, session, kind, timeMs - ROUNDING_MS, timeMs + ROUNDING_MS);
  }
  const query = `${same} AND seconds IS ? AND down IS ? AND up IS ? ORDER BY time_ms DESC`;
  return !!ledger.sql(query).get(portId, session, kind, seconds, down, up);
}

export function hasSession(ledger: Ledger, portId: number, session: string): boolean {
  return !!ledger.sql("SELECT 1 FROM radius_records WHERE port = ? AND session = ?").get(portId, session);
}

export function deleteRecords(ledger: Ledger, portId: number): void {
  ledger.sql("DELETE FROM radius_records WHERE port = ?").run(portId);
}

export function deleteRecordsBefore(ledger: Ledger, portId: number, timeMs: number): void {
  ledger.sql("DELETE FROM radius_records WHERE port = ? AND time_ms < ?").run(portId, timeMs);
  ledger.sql("UPDATE ports SET pruned_ms = ? WHERE id = ?").run(timeMs - 1, portId);
}

/** The ports of a source that have a record from before `timeMs`. */
export function portsWithRecordsBefore(
  ledger: Ledger,
  deviceId: number,
  timeMs: number,
): { id: number; name: string }[] {
  const query = `SELECT id, name FROM ports p WHERE device = ?
    AND EXISTS (SELECT 1 FROM radius_records WHERE port = p.id AND time_ms < ?)`;
  return ledger.sql<{ id: number; name: string }>(query).all(deviceId, timeMs);
}

/** The first `limit` records after a serial number. */
export function recordsAfter(ledger: Ledger, serial: number, limit: number): StoredRecord[] {
  const query = `SELECT ${COLUMNS} FROM radius_records r WHERE r.serial > ? ORDER BY r.serial LIMIT ?`;
  return ledger.exact<StoredRecord>(query).all(serial, limit);
}

/** A record as graphs and InfluxDB take it. A session's counters are not the port's, so it has only the bytes added. */
export function asReading({ portId, timeMs, intervalMs, downAdded, upAdded }: StoredRecord): RawReading {
  return {
    portId,
    timeMs,
    intervalMs,
    downAdded,
    upAdded,
    downOctets: null,
    upOctets: null,
    bits: 64,
    uptimeTicks: null,
    discontinuityTicks: null,
    status: null,
    speedBps: null,
    downSyncBps: null,
    upSyncBps: null,
    speedGiven: false,
    orderedBps: null,
    maxSpeedBps: null,
  };
}
