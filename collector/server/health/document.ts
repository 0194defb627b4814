// Health as JSON for other programs. These names are part of the public interface.

import { troubleTotals } from "../../../agent/protocol.ts";
import type { AgentHealth, DeviceHealth } from "./facts.ts";
import type { Health } from "./health.ts";

const time = (ms: number | null) => (ms === null ? null : new Date(ms).toISOString());

function agentDocument({ name, version, address, silent, spool, ...agent }: AgentHealth) {
  return {
    name,
    version,
    address,
    silent,
    last_seen: time(agent.seenMs),
    delivered_through: time(agent.deliveredThroughMs),
    clock_skew_ms: agent.clockSkewMs,
    spool: {
      batches: spool.batches,
      readings: spool.readings,
      bytes: spool.bytes,
      limit_bytes: spool.limitBytes,
      oldest: time(spool.oldestMs),
      set_aside: spool.setAside,
      thinned: spool.thinned,
      fault: spool.fault,
    },
  };
}

function deviceDocument({ device, agent, state, error, ports, polls, failures, ...poll }: DeviceHealth) {
  const times = { last_poll: time(poll.polledMs), last_answer: time(poll.answeredMs), duration_ms: poll.durationMs };
  return { device, agent, state, error, ports, ...times, polls, failures, failures_in_a_row: poll.failuresInARow };
}

export function healthDocument({ healthy, concerns, series, disk, ...health }: Health) {
  return {
    time: time(health.nowMs),
    healthy,
    concerns,
    agents: health.agents.map(agentDocument),
    devices: health.devices.map(deviceDocument),
    radius: health.sources.map(({ name, agent, silent, lastMs, troubles }) => {
      return { source: name, agent, silent, last_record: time(lastMs), passed_over: troubleTotals(troubles) };
    }),
    influx: series && { url: series.url, lag_ms: series.lagMs, refused_writes: series.refused?.writes ?? 0 },
    refused_steps: health.refusedSteps,
    backup: health.backup && { file: health.backup.file, time: time(health.backup.timeMs) },
    disk: { free_bytes: disk.freeBytes, total_bytes: disk.totalBytes, ledger_bytes: disk.ledgerBytes },
  };
}
