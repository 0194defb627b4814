// Each port's meter as it stood when a day began, so that metering again need not start from the first reading.
import type { PortMeter } from "../metering/port.ts";
import type { Ledger } from "./ledger.ts";
import { packMeters, unpackMeters } from "./meters-format.ts";

export function saveCheckpoint(ledger: Ledger, port: PortMeter, day: number): void {
  ledger.sql("INSERT OR IGNORE INTO usage_days VALUES (?)").run(day);
  ledger
    .sql("INSERT OR REPLACE INTO meter_checkpoints VALUES (?, ?, ?)")
    .run(day, port.id, packMeters([{ ...port, name: "" }]));
}

/** The port's latest checkpoint from `firstDay` through `lastDay`. */
export function latestCheckpoint(
  ledger: Ledger,
  { id, name }: PortMeter,
  firstDay: number,
  lastDay: number,
): { day: number; meter: PortMeter } | undefined {
  const row = ledger
    .sql<{ day: number; packed: Buffer }>(
      `SELECT d.day, packed FROM usage_days d CROSS JOIN meter_checkpoints c ON c.day = d.day AND c.port = ?
       WHERE d.day BETWEEN ? AND ? ORDER BY d.day DESC LIMIT 1`,
    )
    .get(id, firstDay, lastDay);
  const [meter] = row ? unpackMeters(ledger, row.packed) : [];
  return row && meter && { day: row.day, meter: { ...meter, id, name } };
}

export function deleteCheckpointsFrom(ledger: Ledger, portId: number, day: number): void {
  ledger
    .sql("DELETE FROM meter_checkpoints WHERE day IN (SELECT day FROM usage_days WHERE day >= ?) AND port = ?")
    .run(day, portId);
}
