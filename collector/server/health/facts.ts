// The facts from which health is judged.

import type { AgentRecord, DeviceRecord } from "../../ledger/agents.ts";
import type { Alarm, RaisedAlarm } from "../../ledger/alarms.ts";
import type { findingGroups } from "../../ledger/findings.ts";
import type { RadiusSource } from "../../ledger/radius-sources.ts";
import type { SeriesLag } from "../../readings/series/lag.ts";
import type { Safety } from "./backups.ts";

/** Ordered from best to worst. `stale` means that no recent poll has arrived, so the device's state is unknown. */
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

export interface HealthFacts extends Safety {
  nowMs: number;
  agents: AgentHealth[];
  /** Agents that have a token but have never used it. */
  unheardAgents: string[];
  /** One entry for each device. If several agents poll a device, this is the entry with the best state. */
  devices: DeviceHealth[];
  /** One entry for each pair of agent and device. */
  polls: DeviceHealth[];
  /** The RADIUS sources that some agent has. */
  sources: (RadiusSource & { silent: boolean })[];
  alarms: RaisedAlarm[];
  /** Null when no InfluxDB is set up. */
  series: SeriesLag | null;
  /** The number of doubts ever recorded, by kind. */
  doubts: { kind: string; times: number }[];
  refusedSteps: number;
  /** The open findings of `verify`, one for each device and kind. */
  findings: ReturnType<typeof findingGroups>;
  enforcement: Alarm[];
  billing: Alarm[];
  notices: Alarm[];
  disk: Disk;
}
