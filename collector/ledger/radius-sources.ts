// Sources of RADIUS accounting, and when each was heard.
import { silenceMs, type TroubleCounts } from "../../agent/protocol.ts";
import { shareByDay } from "../metering/days.ts";
import { midnightOf } from "../rules/calendar.ts";
import type { Ledger } from "./ledger.ts";
import { fixedTimezone } from "./timezone.ts";

export interface RadiusSource {
  deviceId: number;
  name: string;
  /** Null once no agent has the source in its settings. */
  agent: string | null;
  intervalMs: number;
  /** The dates of its earliest and latest records. */
  firstMs: number | null;
  lastMs: number | null;
  troubles: TroubleCounts;
}

type Row = Omit<RadiusSource, "troubles"> & { troubles: string };

const SOURCES = `SELECT v.id AS deviceId, v.name, agent, interval_ms AS intervalMs, first_ms AS firstMs, last_ms AS lastMs,
  troubles FROM devices v JOIN radius_sources s ON s.device = v.id`;
const toSource = (row: Row): RadiusSource => ({ ...row, troubles: JSON.parse(row.troubles) });

export function allSources(ledger: Ledger): RadiusSource[] {
  return ledger.sql<Row>(`${SOURCES} ORDER BY v.name`).all().map(toSource);
}

export function findSource(ledger: Ledger, name: string): RadiusSource | undefined {
  const row = ledger.sql<Row>(`${SOURCES} WHERE v.name = ?`).get(name);
  return row && toSource(row);
}

export function isSource(ledger: Ledger, deviceId: number): boolean {
  return ledger.sql("SELECT 1 FROM radius_sources WHERE device = ?").get(deviceId) !== undefined;
}

export function saveSource(ledger: Ledger, source: RadiusSource): void {
  const { deviceId, agent, intervalMs, firstMs, lastMs, troubles } = source;
  ledger
    .sql("INSERT OR REPLACE INTO radius_sources VALUES (?,?,?,?,?,?)")
    .run(deviceId, agent, intervalMs, firstMs, lastMs, JSON.stringify(troubles));
}

export function assignSource(ledger: Ledger, name: string, agent: string): void {
  ledger
    .sql("UPDATE radius_sources SET agent = ? WHERE device = (SELECT id FROM devices WHERE name = ?)")
    .run(agent, name);
}

/** Stops expecting records from the agent's sources, except for `kept`. */
export function keepOnlySources(ledger: Ledger, agent: string, kept: string[]): void {
  ledger
    .sql(
      `UPDATE radius_sources SET agent = NULL WHERE agent = ?
       AND device NOT IN (SELECT id FROM devices WHERE name IN (SELECT value FROM json_each(?)))`,
    )
    .run(agent, JSON.stringify(kept));
}

/** Adds a stretch in which the source was heard, joining it to any that are within `joinMs` of it. */
export function noteHeard(ledger: Ledger, deviceId: number, fromMs: number, toMs: number, joinMs: number): void {
  const joined = ledger
    .sql<number[]>("DELETE FROM radius_heard WHERE device = ? AND to_ms >= ? AND from_ms <= ? RETURNING from_ms, to_ms")
    .raw()
    .all(deviceId, fromMs - joinMs, toMs + joinMs)
    .flat();
  ledger
    .sql("INSERT INTO radius_heard VALUES (?,?,?)")
    .run(deviceId, Math.min(fromMs, ...joined), Math.max(toMs, ...joined));
}

/** Gives `target` the times at which `source` was heard, and returns the date of the first record of either. */
export function joinSources(ledger: Ledger, source: RadiusSource, target: RadiusSource): number {
  const query = "DELETE FROM radius_heard WHERE device = ? RETURNING from_ms, to_ms";
  for (const [fromMs, toMs] of ledger.sql<[number, number]>(query).raw().all(source.deviceId)) {
    noteHeard(ledger, target.deviceId, fromMs, toMs, silenceMs(target.intervalMs));
  }
  const times = [source.firstMs, source.lastMs, target.firstMs, target.lastMs].flatMap((timeMs) => timeMs ?? []);
  if (times.length > 0) saveSource(ledger, { ...target, firstMs: Math.min(...times), lastMs: Math.max(...times) });
  return Math.min(...times);
}

/** How long a device was heard on each of these day numbers. Empty unless it is a RADIUS source. */
export function heardByDay(ledger: Ledger, device: string, first: number, last: number): Map<number, number> {
  const days = new Map<number, number>();
  const zone = findSource(ledger, device) && fixedTimezone(ledger);
  if (!zone) return days;
  const stretches = ledger
    .sql<[number, number]>(
      `SELECT from_ms, to_ms FROM devices v JOIN radius_heard h ON h.device = v.id
       WHERE v.name = ? AND to_ms > ? AND from_ms < ?`,
    )
    .raw()
    .all(device, midnightOf(first, zone), midnightOf(last + 1, zone));
  for (const [fromMs, toMs] of stretches) {
    shareByDay({ bytes: 0n, fromMs, toMs }, zone, (day, _, ms) => {
      if (day >= first && day <= last && ms > 0) days.set(day, (days.get(day) ?? 0) + ms);
    });
  }
  return days;
}

export function noteRestart(ledger: Ledger, deviceId: number, nas: string, timeMs: number): void {
  ledger
    .sql(
      "INSERT INTO radius_restarts VALUES (?,?,?) ON CONFLICT DO UPDATE SET time_ms = max(time_ms, excluded.time_ms)",
    )
    .run(deviceId, nas, timeMs);
}

/** When the NAS last sent Accounting-On or Off, or 0. */
export function lastRestartMs(ledger: Ledger, deviceId: number, nas: string): number {
  const query = "SELECT time_ms FROM radius_restarts WHERE device = ? AND nas = ?";
  return ledger.sql<number>(query).pluck().get(deviceId, nas) ?? 0;
}
