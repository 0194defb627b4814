import type { PortName } from "../rules/facts.ts";
import type { PortPattern } from "../rules/port-patterns.ts";
import type { Ledger } from "./ledger.ts";

const SELECT = `SELECT device, from_pattern AS "from", to_pattern AS "to" FROM port_patterns`;

/** Newest first. */
export function patternsOn(ledger: Ledger, device: string): PortPattern[] {
  return ledger.sql<PortPattern>(`${SELECT} WHERE device = ? ORDER BY id DESC`).all(device);
}

export function allPatterns(ledger: Ledger): (PortPattern & { device: string })[] {
  return ledger.sql<PortPattern & { device: string }>(`${SELECT} ORDER BY from_pattern, to_pattern, device`).all();
}

/** Replaces the device's pattern with the same `from`, if it has one. */
export function putPattern(ledger: Ledger, device: string, { from, to }: PortPattern): void {
  ledger.sql("INSERT OR REPLACE INTO port_patterns VALUES (NULL, ?, ?, ?)").run(device, from, to);
}

export function deletePattern(ledger: Ledger, device: string, from: string): void {
  ledger.sql("DELETE FROM port_patterns WHERE device = ? AND from_pattern = ?").run(device, from);
}

export function writtenPorts(ledger: Ledger, line: string, device: string): string[] {
  return ledger
    .sql<string>("SELECT written FROM written_ports WHERE line = ? AND device = ?")
    .pluck()
    .all(line, device);
}

export function addWrittenPort(ledger: Ledger, line: string, { device, port }: PortName): void {
  ledger.sql("INSERT OR IGNORE INTO written_ports VALUES (?, ?, ?)").run(device, line, port);
}
