// Devices, their ports, and each port's meter.

import type { PortMeter } from "../metering/port.ts";
import type { PortName } from "../rules/facts.ts";
import { portMatches } from "./counter-facts.ts";
import type { Ledger } from "./ledger.ts";
import { packMeters, unpackMeters } from "./meters-format.ts";
import { findSource } from "./radius-sources.ts";
import { sourceMeters } from "./session-meters.ts";

export type { PortName };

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

export function portNames(ledger: Ledger, deviceId: number): Map<number, string> {
  return new Map(ledger.sql<[number, string]>("SELECT id, name FROM ports WHERE device = ?").raw().all(deviceId));
}

/** Empty names for a port that a rename has joined to another. */
export function portName(ledger: Ledger, portId: number): PortName {
  const query = "SELECT v.name AS device, p.name AS port FROM ports p JOIN devices v ON v.id = p.device WHERE p.id = ?";
  return ledger.sql<PortName>(query).get(portId) ?? { device: "", port: "" };
}

/** A device's meters by port name. Empty if the device has never been read. */
export function metersOf(ledger: Ledger, device: string): Map<string, PortMeter> {
  const source = findSource(ledger, device);
  if (source) return sourceMeters(ledger, source);
  const packed = ledger
    .sql<Buffer>("SELECT m.packed FROM devices v JOIN meters m ON m.device = v.id WHERE v.name = ?")
    .pluck()
    .get(device);
  const meters = new Map<string, PortMeter>();
  for (const meter of packed ? unpackMeters(ledger, packed) : []) meters.set(meter.name, meter);
  return meters;
}

export function isPolled(ledger: Ledger, device: string): boolean {
  return !!ledger.sql("SELECT 1 FROM devices v JOIN meters m ON m.device = v.id WHERE v.name = ?").get(device);
}

export function polledDevices(ledger: Ledger): string[] {
  return ledger.sql<string>("SELECT name FROM devices v JOIN meters m ON m.device = v.id ORDER BY name").pluck().all();
}

export function countPortsOn(ledger: Ledger, deviceId: number): number {
  return ledger.sql<number>("SELECT count(*) FROM ports WHERE device = ?").pluck().get(deviceId) ?? 0;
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

export function findDevice(ledger: Ledger, name: string): number | undefined {
  return ledger.sql<number>("SELECT id FROM devices WHERE name = ?").pluck().get(name);
}

export interface PortRecord {
  firstSeenMs: number;
  /** Retention has deleted the port's readings through this time. */
  prunedMs: number | null;
}

export function portRecord(ledger: Ledger, portId: number): PortRecord {
  const query = "SELECT first_seen_ms AS firstSeenMs, pruned_ms AS prunedMs FROM ports WHERE id = ?";
  return ledger.sql<PortRecord>(query).get(portId) as PortRecord;
}

export function earliestReadingMs(ledger: Ledger, device: string): number | undefined {
  const query = "SELECT min(first_seen_ms) FROM devices v JOIN ports p ON p.device = v.id WHERE v.name = ?";
  return ledger.sql<number | null>(query).pluck().get(device) ?? undefined;
}

export function noteEarlierReading(ledger: Ledger, portId: number, timeMs: number): void {
  ledger.sql("UPDATE ports SET first_seen_ms = min(first_seen_ms, ?) WHERE id = ?").run(timeMs, portId);
}

/** The names of a device's ports that match a glob, in the order in which they were first read. */
export function portsMatching(ledger: Ledger, deviceId: number, glob: string): string[] {
  const query = `SELECT name FROM ports WHERE device = @deviceId AND ${portMatches("name", "@glob")} ORDER BY id`;
  return ledger.sql<string>(query).pluck().all({ deviceId, glob });
}

/** The devices that have ports with these names on which no line was ever sold, those with the most first. */
export function devicesWithUnsoldPorts(
  ledger: Ledger,
  names: string[],
): { device: string; ports: number; firstSeenMs: number }[] {
  return ledger
    .sql<{ device: string; ports: number; firstSeenMs: number }>(
      `SELECT v.name AS device, count(*) AS ports, min(p.first_seen_ms) AS firstSeenMs
       FROM devices v CROSS JOIN json_each(?) j CROSS JOIN ports p ON p.device = v.id AND p.name = j.value
       WHERE NOT EXISTS (SELECT 1 FROM line_spans s WHERE s.device = v.name AND s.port = p.name)
       GROUP BY v.name ORDER BY ports DESC, firstSeenMs DESC`,
    )
    .all(JSON.stringify(names));
}

/** The speed ordered on a port, in the faster direction, by each span of its lines. Oldest first. */
export function orderedSpeeds(ledger: Ledger, { device, port }: PortName): { start: string; bps: number }[] {
  const query = `SELECT first_day AS start, max(down_bps, up_bps) AS bps FROM line_spans WHERE device = ? AND port = ?
    ORDER BY first_day`;
  return ledger.sql<{ start: string; bps: number }>(query).all(device, port);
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

/** The ports that any of an ISP's lines has ever held. */
export function portIdsOfIsp(ledger: Ledger, isp: string): number[] {
  const query = `SELECT p.id FROM lines l CROSS JOIN line_spans s ON s.line = l.id CROSS JOIN devices v ON v.name = s.device
    CROSS JOIN ports p ON p.device = v.id AND p.name = s.port WHERE l.isp = ?`;
  return ledger.sql<number>(query).pluck().all(isp);
}
