import type { MaintenanceWindow } from "../ledger/maintenance.ts";
import type { Row } from "./row.ts";
import { time } from "./values/dates.ts";
import { name, prose } from "./values/names.ts";

export function readMaintenance(row: Row): MaintenanceWindow | undefined {
  return row.complete({
    id: row.need("id", name),
    device: row.need("device", name),
    fromMs: row.need("from", time),
    untilMs: row.need("until", time),
    reason: row.need("reason", prose),
  });
}
