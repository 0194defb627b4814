// What an agent tells a collector. This is the only agent file that the collector imports.

/** A port's state in the device's own word. `disabled` is ifAdminStatus down. Stored data refers to these by position. */
export const PORT_STATUSES = [
  "up",
  "down",
  "testing",
  "unknown",
  "dormant",
  "notPresent",
  "lowerLayerDown",
  "disabled",
  "dyingGasp",
] as const;

export type PortStatus = (typeof PORT_STATUSES)[number];

/** One port's raw counters at one moment. What the device did not give, or gave as all ones, is null. */
export interface Reading {
  /** The port's stable name, never its index. */
  port: string;
  /** When the reply that held the counters arrived. */
  timeMs: number;
  downOctets: bigint | null;
  upOctets: bigint | null;
  bits: 32 | 64;
  /** The device's uptime at `timeMs`, in hundredths of a second. */
  uptimeTicks: number | null;
  discontinuityTicks: number | null;
  status: PortStatus | null;
  speedBps: number | null;
  downSyncBps: number | null;
  upSyncBps: number | null;
}

/** One visit to one device. A failed poll has no readings, but is sent all the same: it is evidence too. */
export interface Poll {
  device: string;
  startedMs: number;
  durationMs: number;
  /** The longest that the agent means to leave any of these ports unread; a much longer silence is a gap. */
  intervalMs: number;
  outcome: "complete" | "partial" | "failed";
  /** Why the poll was partial or failed, in words that hold no secret. */
  error: string | null;
  /** The device's `max_speed` setting, which overrides every other speed in judging what a port could carry. */
  maxSpeedBps: number | null;
  readings: Reading[];
}
