// The latest status that each agent reported for itself and for its devices.

import { countPorts, type Poll, type PortCount, type SpoolState } from "../../agent/protocol.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";
import { keepOnlySources } from "./radius-sources.ts";

export interface AgentRecord {
  name: string;
  version: string;
  /** Null for the agent built into `linemeter run`. */
  address: string | null;
  seenMs: number;
  /** How far the agent's clock is ahead of the collector's. */
  clockSkewMs: number;
  /** Every reading that the agent took before this time has been delivered. */
  deliveredThroughMs: number;
  spool: SpoolState;
}

/** One agent's latest poll of one device. */
export interface DeviceRecord extends Pick<Poll, "device" | "durationMs" | "intervalMs" | "outcome" | "error"> {
  agent: string;
  polledMs: number;
  /** The number of ports that the device last returned. */
  ports: number;
  answeredMs: number | null;
  failuresInARow: number;
  polls: number;
  failures: number;
}

type AgentRow = Omit<AgentRecord, "spool"> & { spool: string };

const AGENTS = `SELECT name, version, address, seen_ms AS seenMs, clock_skew_ms AS clockSkewMs,
  delivered_through_ms AS deliveredThroughMs, spool FROM agents`;

function toAgent(row: AgentRow): AgentRecord {
  return { ...row, spool: JSON.parse(row.spool) };
}

export function allAgents(ledger: Ledger): AgentRecord[] {
  return ledger.sql<AgentRow>(`${AGENTS} ORDER BY name`).all().map(toAgent);
}

export function findAgent(ledger: Ledger, name: string): AgentRecord | undefined {
  const row = ledger.sql<AgentRow>(`${AGENTS} WHERE name = ?`).get(name);
  return row && toAgent(row);
}

/**
 * The agents that may still deliver readings from before `beforeMs`: they have some spooled, or have not reported
 * since.
 */
export function agentsWithQueuedReadings(ledger: Ledger, beforeMs: number): AgentRecord[] {
  return ledger.sql<AgentRow>(`${AGENTS} WHERE delivered_through_ms < ? ORDER BY name`).all(beforeMs).map(toAgent);
}

export function agentsPolling(ledger: Ledger, device: string): AgentRecord[] {
  const polls = "EXISTS (SELECT 1 FROM device_health WHERE agent = name AND device = ?)";
  return ledger.sql<AgentRow>(`${AGENTS} WHERE ${polls} ORDER BY name`).all(device).map(toAgent);
}

export function saveAgent(ledger: Ledger, agent: AgentRecord): void {
  ledger
    .sql(
      `INSERT INTO agents VALUES (:name, :version, :address, :seenMs, :clockSkewMs, :deliveredThroughMs, :spool)
       ON CONFLICT DO UPDATE SET version = :version, address = :address, seen_ms = :seenMs,
         clock_skew_ms = :clockSkewMs, delivered_through_ms = :deliveredThroughMs, spool = :spool`,
    )
    .run({ ...agent, spool: JSON.stringify(agent.spool) });
}

/** The number through which the ledger holds every batch of a spool. A backup takes it along with the readings. */
export function heldThrough(ledger: Ledger, spool: string): number {
  return Number(readMark(ledger, `spool.${spool}`) ?? 0);
}

export function saveHeldThrough(ledger: Ledger, spool: string, through: number): void {
  writeMark(ledger, `spool.${spool}`, String(through));
}

/** Also deletes the agent's device health rows and offered actions, by cascade. */
export function deleteAgent(ledger: Ledger, name: string): void {
  keepOnlySources(ledger, name, []);
  ledger.sql("DELETE FROM agents WHERE name = ?").run(name);
}

/**
 * Records a poll's outcome. A poll no newer than the stored one is ignored, so that a redelivery is not counted twice.
 * A stored poll after `latestMs` was dated by a clock that was ahead, and gives way.
 */
export function savePollHealth(ledger: Ledger, agent: string, poll: Poll, latestMs: number): void {
  const { device, startedMs, durationMs, intervalMs, outcome, error } = poll;
  const before = ledger
    .sql<PortCount>("SELECT ports, counted_ms AS countedMs FROM device_health WHERE agent = ? AND device = ?")
    .get(agent, device);
  const { ports, countedMs } = countPorts(before, poll);
  const failed = outcome === "failed" ? 1 : 0;
  ledger
    .sql(
      `INSERT INTO device_health VALUES (?,?,?,?,?,?,?,?,?,?,?,1,?) ON CONFLICT DO UPDATE SET
         polled_ms = excluded.polled_ms, duration_ms = excluded.duration_ms, interval_ms = excluded.interval_ms,
         outcome = excluded.outcome, error = excluded.error, ports = excluded.ports, counted_ms = excluded.counted_ms,
         answered_ms = coalesce(excluded.answered_ms, answered_ms), polls = polls + 1,
         failures_in_a_row = iif(excluded.failures, failures_in_a_row + 1, 0), failures = failures + excluded.failures
       WHERE excluded.polled_ms > polled_ms OR polled_ms > ?`,
    )
    .run(
      [agent, device, startedMs, durationMs, intervalMs, outcome, error],
      [ports, countedMs, failed ? null : startedMs, failed, failed, latestMs],
    );
}

export function keepOnlyDevices(ledger: Ledger, agent: string, devices: string[]): void {
  ledger
    .sql("DELETE FROM device_health WHERE agent = ? AND device NOT IN (SELECT value FROM json_each(?))")
    .run(agent, JSON.stringify(devices));
}

export function allDeviceRecords(ledger: Ledger): DeviceRecord[] {
  return ledger
    .sql<DeviceRecord>(
      `SELECT agent, device, polled_ms AS polledMs, duration_ms AS durationMs, interval_ms AS intervalMs, outcome, error,
         ports, answered_ms AS answeredMs, failures_in_a_row AS failuresInARow, polls, failures
       FROM device_health ORDER BY device, agent`,
    )
    .all();
}
