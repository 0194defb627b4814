// The serial numbers that each port's ONT has had.
import type { Ledger } from "./ledger.ts";

/** Records the serial number if it differs from the one before. A late reading takes its place by time. */
export function noteSerial(ledger: Ledger, portId: number, timeMs: number, serial: string): void {
  const before = "SELECT serial FROM port_serials WHERE port = ? AND since_ms <= ? ORDER BY since_ms DESC LIMIT 1";
  if (ledger.sql<string>(before).pluck().get(portId, timeMs) === serial) return;
  ledger.sql("INSERT OR IGNORE INTO port_serials VALUES (?, ?, ?)").run(portId, timeMs, serial);
}

export interface SerialChange {
  timeMs: number;
  before: string;
  after: string;
}

export function serialChanges(ledger: Ledger, portId: number, fromMs: number, toMs: number): SerialChange[] {
  const rows = ledger
    .sql<[number, string]>(
      "SELECT since_ms, serial FROM port_serials WHERE port = ? AND since_ms < ? ORDER BY since_ms",
    )
    .raw()
    .all(portId, toMs);
  return rows.flatMap(([timeMs, after], at) => {
    const before = rows[at - 1]?.[1] ?? after;
    return timeMs >= fromMs && before !== after ? [{ timeMs, before, after }] : [];
  });
}

/** The ids of a device's ports that have had more than one serial number. */
export function portsWithSerialChanges(ledger: Ledger, deviceId: number): Set<number> {
  const query = "SELECT id FROM ports p WHERE device = ? AND (SELECT count(*) FROM port_serials WHERE port = p.id) > 1";
  return new Set(ledger.sql<number>(query).pluck().all(deviceId));
}
