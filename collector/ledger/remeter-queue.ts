// The ports whose usage is out of date, and from when each must be metered again.
import type { Ledger } from "./ledger.ts";

export function queuePort(ledger: Ledger, portId: number, fromMs: number): void {
  ledger
    .sql("INSERT INTO remeter_queue VALUES (?, ?) ON CONFLICT DO UPDATE SET from_ms = min(from_ms, excluded.from_ms)")
    .run(portId, fromMs);
}

export function isQueued(ledger: Ledger, portId: number): boolean {
  return ledger.sql("SELECT 1 FROM remeter_queue WHERE port = ?").get(portId) !== undefined;
}

export function queueLength(ledger: Ledger): number {
  return ledger.sql<number>("SELECT count(*) FROM remeter_queue").pluck().get() ?? 0;
}

export function queuedDevices(ledger: Ledger): { device: string; ports: number }[] {
  return ledger
    .sql<{ device: string; ports: number }>(
      `SELECT v.name AS device, count(*) AS ports FROM remeter_queue q CROSS JOIN ports p ON p.id = q.port
       CROSS JOIN devices v ON v.id = p.device GROUP BY v.name ORDER BY v.name`,
    )
    .all();
}

export function queuedPorts(ledger: Ledger, device: string): string[] {
  return ledger
    .sql<string>(
      `SELECT p.name FROM devices v CROSS JOIN ports p ON p.device = v.id CROSS JOIN remeter_queue q ON q.port = p.id
       WHERE v.name = ? ORDER BY p.id`,
    )
    .pluck()
    .all(device);
}

/** Removes the port from the queue, and returns the time that it was queued from. */
export function takeFromQueue(ledger: Ledger, portId: number): number | undefined {
  return ledger.sql<number>("DELETE FROM remeter_queue WHERE port = ? RETURNING from_ms").pluck().get(portId);
}

/** The queued ports whose usage is out of date from before a time, by device. */
export function portsQueuedBefore(ledger: Ledger, timeMs: number): Map<string, string[]> {
  const rows = ledger
    .sql<[string, string]>(
      `SELECT v.name, json_group_array(p.name) FROM remeter_queue q CROSS JOIN ports p ON p.id = q.port
       CROSS JOIN devices v ON v.id = p.device WHERE q.from_ms <= ? GROUP BY v.name`,
    )
    .raw()
    .all(timeMs);
  return new Map(rows.map(([device, ports]) => [device, JSON.parse(ports)]));
}
