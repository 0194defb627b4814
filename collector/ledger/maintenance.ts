import type { Ledger } from "./ledger.ts";

/** Planned work on a device. */
export interface MaintenanceWindow {
  id: string;
  device: string;
  fromMs: number;
  untilMs: number;
  reason: string;
}

const SELECT = "SELECT id, device, from_ms AS fromMs, until_ms AS untilMs, reason FROM maintenance";

export function findWindow(ledger: Ledger, id: string): MaintenanceWindow | undefined {
  return ledger.sql<MaintenanceWindow>(`${SELECT} WHERE id = ?`).get(id);
}

/** The windows that end after `timeMs`, earliest first. */
export function windowsAfter(ledger: Ledger, timeMs: number, device?: string): MaintenanceWindow[] {
  if (device === undefined)
    return ledger.sql<MaintenanceWindow>(`${SELECT} WHERE until_ms > ? ORDER BY from_ms`).all(timeMs);
  return ledger
    .sql<MaintenanceWindow>(`${SELECT} WHERE device = ? AND until_ms > ? ORDER BY from_ms`)
    .all(device, timeMs);
}

export function putWindow(ledger: Ledger, window: MaintenanceWindow): void {
  ledger.sql("INSERT OR REPLACE INTO maintenance VALUES (@id, @device, @fromMs, @untilMs, @reason)").run(window);
}

export function deleteWindow(ledger: Ledger, id: string): void {
  ledger.sql("DELETE FROM maintenance WHERE id = ?").run(id);
}
