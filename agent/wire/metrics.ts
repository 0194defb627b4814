// Metrics that an agent publishes itself, and that the collector also publishes for it under the same names.
import { inSeconds, type Metric, metricsOver } from "../../common/metrics.ts";
import type { SpoolState } from "./delivery.ts";

export interface PollFigures {
  agent: string;
  device: string;
  outcome: string;
  polledMs: number;
  durationMs: number;
  ports: number;
  polls: number;
  failures: number;
}

export function pollMetrics(polls: PollFigures[]): Metric[] {
  const each = metricsOver(polls, ({ agent, device }) => ({ agent, device }));
  return [
    each("device_up", "Whether the latest poll was answered.", (it) => it.outcome !== "failed"),
    each("device_ports", "Ports in the latest answered poll.", (it) => it.ports),
    each("device_poll_duration_seconds", "How long the latest poll took.", (it) => inSeconds(it.durationMs)),
    each("device_last_poll_timestamp_seconds", "When the latest poll began.", (it) => inSeconds(it.polledMs)),
    each("device_polls_total", "Polls made.", (it) => it.polls),
    each("device_poll_failures_total", "Polls that failed.", (it) => it.failures),
  ];
}

export function spoolMetrics(agents: { name: string; spool: SpoolState }[], nowMs: number): Metric[] {
  const spools = agents.map(({ name, spool }) => ({ agent: name, ...spool }));
  const each = metricsOver(spools, ({ agent }) => ({ agent }));
  const ageMs = ({ oldestMs }: SpoolState) => Math.max(0, nowMs - (oldestMs ?? nowMs));
  return [
    each("spool_batches", "Batches waiting in the spool.", (it) => it.batches),
    each("spool_readings", "Readings waiting in the spool.", (it) => it.readings),
    each("spool_bytes", "The spool's size on disk.", (it) => it.bytes),
    each("spool_limit_bytes", "The size at which the spool is thinned.", (it) => it.limitBytes),
    each("spool_age_seconds", "The age of the oldest reading held.", (it) => inSeconds(ageMs(it))),
    each("spool_set_aside_batches", "Batches that were damaged or refused.", (it) => it.setAside),
    each("spool_thinned_readings_total", "Readings thinned out of a full spool.", (it) => it.thinned),
    each("spool_writable", "Whether batches can be written to disk.", (it) => it.fault === null),
  ];
}

export interface PortCount {
  ports: number;
  countedMs: number;
}

/**
 * Extra reads of fast 32-bit ports cover only some ports, so a lower count is accepted only once a full poll is
 * overdue.
 */
export function countPorts(
  before: PortCount | undefined,
  { readings, startedMs, intervalMs }: { readings: unknown[]; startedMs: number; intervalMs: number },
): PortCount {
  const { ports = 0, countedMs = 0 } = before ?? {};
  const keepsCount = readings.length === 0 || (readings.length < ports && startedMs - countedMs < 1.5 * intervalMs);
  return keepsCount ? { ports, countedMs } : { ports: readings.length, countedMs: startedMs };
}
