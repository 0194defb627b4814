// Devices, their ports, and each port's meter.
import type { PortMeter } from "../metering/port.ts";
import type { Ledger } from "./ledger.ts";
import { packMeters, unpackMeters } from "./meters-format.ts";

export interface PortName {
  device: string;
  port: string;
}

export interface PortKey {
  portId: number;
  deviceId: number;
}

export function findPort(ledger: Ledger, { device, port }: PortName): PortKey | undefined {
  return ledger
    .sql<PortKey>(
      "SELECT p.id AS portId, v.id AS deviceId FROM devices v JOIN ports p ON p.device = v.id WHERE v.name = ? AND p.name = ?",
    )
    .get(device, port);
}

/** Every device that has ever been read. */
export function meteredDevices(ledger: Ledger): string[] {
  return ledger.sql<string>("SELECT name FROM devices ORDER BY name").pluck().all();
}

export function deviceName(ledger: Ledger, deviceId: number): string {
  return ledger.sql<string>("SELECT name FROM devices WHERE id = ?").pluck().get(deviceId) ?? "";
}

export function portNames(ledger: Ledger, deviceId: number): Map<number, string> {
  return new Map(ledger.sql<[number, string]>("SELECT id, name FROM ports WHERE device = ?").raw().all(deviceId));
}

/** A device's meters by port name. Empty if the device has never been read. */
export function metersOf(ledger: Ledger, device: string): Map<string, PortMeter> {
  const packed = ledger
    .sql<Buffer>("SELECT m.packed FROM devices v JOIN meters m ON m.device = v.id WHERE v.name = ?")
    .pluck()
    .get(device);
  const meters = new Map<string, PortMeter>();
  for (const meter of packed ? unpackMeters(packed) : []) meters.set(meter.name, meter);
  return meters;
}

export function saveMeters(ledger: Ledger, deviceId: number, meters: Map<string, PortMeter>): void {
  ledger
    .sql("INSERT INTO meters VALUES (?, ?) ON CONFLICT DO UPDATE SET packed = excluded.packed")
    .run(deviceId, packMeters([...meters.values()]));
}

/**
 * Finds or adds the device. `linesChanged` reports whether its lines changed since the last call, which resets the
 * flag.
 */
export function claimDevice(ledger: Ledger, name: string): { deviceId: number; linesChanged: boolean } {
  const found = ledger
    .sql<{ id: number; changed: number }>("SELECT id, lines_changed AS changed FROM devices WHERE name = ?")
    .get(name);
  if (found?.changed) ledger.sql("UPDATE devices SET lines_changed = 0 WHERE id = ?").run(found.id);
  if (found) return { deviceId: found.id, linesChanged: found.changed === 1 };
  const added = ledger.sql("INSERT INTO devices (name, lines_changed) VALUES (?, 0)").run(name);
  return { deviceId: Number(added.lastInsertRowid), linesChanged: false };
}

export function addPort(ledger: Ledger, deviceId: number, name: string, timeMs: number): number {
  return Number(
    ledger.sql("INSERT INTO ports (device, name, first_seen_ms) VALUES (?, ?, ?)").run(deviceId, name, timeMs)
      .lastInsertRowid,
  );
}

/** The highest speed ever ordered on each of a device's ports, in either direction. */
export function orderedSpeeds(ledger: Ledger, device: string): Map<string, number> {
  const query = "SELECT port, max(max(down_bps, up_bps)) FROM line_spans WHERE device = ? GROUP BY port";
  return new Map(ledger.sql<[string, number]>(query).raw().all(device));
}

export function countSeries(ledger: Ledger): { lines: number; ports: number } {
  const count = (table: string) => ledger.sql<number>(`SELECT count(*) FROM ${table}`).pluck().get() ?? 0;
  return { lines: count("lines"), ports: count("ports") };
}

/** The lines in service on any of the days from `first` through `last` whose port on this device has never been read. */
export function linesNeverSeen(ledger: Ledger, device: string, first: string, last: string) {
  return ledger
    .sql<{ line: string; isp: string; port: string }>(
      `SELECT DISTINCT s.line, l.isp, s.port FROM line_spans s JOIN lines l ON l.id = s.line
       WHERE s.device = @device AND s.first_day <= @last AND coalesce(s.last_day, @first) >= @first
       AND NOT EXISTS (SELECT 1 FROM devices v JOIN ports p ON p.device = v.id WHERE v.name = s.device AND p.name = s.port)
       ORDER BY s.port`,
    )
    .all({ device, first, last });
}
