import type { AgentRecord, DeviceRecord } from "../../ledger/agents.ts";
import type { Alarm, RaisedAlarm } from "../../ledger/alarms.ts";
import type { SeriesLag } from "../../readings/series/lag.ts";

/** Best first. `stale` means that no poll has been heard of lately, so nothing is known. */
export const DEVICE_STATES = ["ok", "partial", "failing", "unreachable", "stale"] as const;

export type DeviceState = (typeof DEVICE_STATES)[number];

export interface AgentHealth extends AgentRecord {
  silent: boolean;
}

export interface DeviceHealth extends DeviceRecord {
  state: DeviceState;
}

export interface Disk {
  freeBytes: number;
  totalBytes: number;
  ledgerBytes: number;
}

export interface HealthFacts {
  nowMs: number;
  agents: AgentHealth[];
  /** Names with an agent's token that has never been used. */
  unheardAgents: string[];
  /** One for each device, as the agent that fares best with it sees it. */
  devices: DeviceHealth[];
  /** One for each agent and device. */
  polls: DeviceHealth[];
  alarms: RaisedAlarm[];
  /** Null when no InfluxDB is set up. */
  series: SeriesLag | null;
  /** Every doubt ever recorded, by kind. */
  doubts: { kind: string; times: number }[];
  refusedSteps: number;
  enforcement: Alarm[];
  disk: Disk;
}
