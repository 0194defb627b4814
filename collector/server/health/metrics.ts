import { pollMetrics, spoolMetrics } from "../../../agent/protocol.ts";
import { inSeconds, type Metric, metricsOver } from "../../../common/metrics.ts";
import type { Health } from "./health.ts";

export function collectorMetrics(health: Health, storing: boolean): Metric[] {
  const { nowMs, series, disk, concerns } = health;
  const whole = metricsOver([health]);
  const agent = metricsOver(health.agents, ({ name }) => ({ agent: name }));
  const doubt = metricsOver(health.doubts, ({ kind }) => ({ kind }));
  const concern = metricsOver(concerns, ({ kind, subject, severity }) => ({ kind, subject, severity }));
  return [
    whole("healthy", "Whether metering is free of faults.", () => health.healthy && storing),
    concern("concern", "Something that needs attention, as `linemeter status` shows it.", () => 1),
    agent("agent_up", "Whether the agent has reported lately.", (it) => !it.silent),
    agent("agent_last_seen_timestamp_seconds", "When the agent last reported.", (it) => inSeconds(it.seenMs)),
    agent("agent_clock_skew_seconds", "How far the agent's clock is ahead.", (it) => inSeconds(it.clockSkewMs)),
    ...spoolMetrics(health.agents, nowMs),
    ...pollMetrics(health.polls),
    whole("refused_steps_total", "Steps that were more than a port could carry.", () => health.refusedSteps),
    doubt("doubts_total", "Doubts that metering has recorded.", (it) => it.times),
    whole("influx_lag_seconds", "How long the oldest unsent reading has waited.", () => series && series.lagMs / 1000),
    whole(
      "influx_refused_writes",
      "Writes refused since the last resend.",
      () => series && (series.refused?.writes ?? 0),
    ),
    whole("ledger_writable", "Whether the latest delivery could be stored.", () => storing),
    whole("ledger_bytes", "The ledger's size on disk.", () => disk.ledgerBytes),
    whole(
      "backup_timestamp_seconds",
      "When the latest backup was taken.",
      ({ backup }) => backup && inSeconds(backup.timeMs),
    ),
    whole("disk_free_bytes", "Free space on the ledger's disk.", () => disk.freeBytes),
  ];
}
