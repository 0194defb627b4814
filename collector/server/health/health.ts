// Gathers the health of metering. `linemeter status`, /metrics and the API all use this.

import { statfsSync } from "node:fs";
import { isSilent } from "../../../agent/protocol.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { lostClosingAlarms } from "../../billing/lost-closings.ts";
import { unbilledAlarms } from "../../billing/unbilled.ts";
import { enforcementConcerns } from "../../enforcement/concerns.ts";
import { allAgents, allDeviceRecords, type DeviceRecord } from "../../ledger/agents.ts";
import { type Alarm, raisedAlarms } from "../../ledger/alarms.ts";
import { bytesOf } from "../../ledger/damage.ts";
import { doubtTotals } from "../../ledger/doubts.ts";
import { findingGroups } from "../../ledger/findings.ts";
import { allSources } from "../../ledger/radius-sources.ts";
import { trialConcerns } from "../../notices/trial-mode.ts";
import { undeliveredConcerns } from "../../notices/undelivered.ts";
import { type SeriesSite, seriesLag } from "../../readings/series/lag.ts";
import type { Site } from "../../site/site.ts";
import { activeTokens } from "../access/tokens.ts";
import { backupConcerns, safetyOf } from "./backups.ts";
import { concernsOf } from "./concerns.ts";
import { DEVICE_STATES, type DeviceHealth, type DeviceState, type Disk, type HealthFacts } from "./facts.ts";

/** Four heartbeat intervals, which is also the agent's timeout for one request. */
const SILENT_AFTER_MS = 2 * MINUTE_MS;
/** A single failed poll is common and loses no bytes, because the next poll's counters cover it. */
const UNREACHABLE_AFTER_FAILURES = 2;
const STALE_AFTER_INTERVALS = 3;

export interface Health extends HealthFacts {
  /**
   * Everything that needs attention, including alarms, with faults first. `kind` and `subject` identify a concern over
   * time.
   */
  concerns: Alarm[];
  /** True if no concern is a fault. */
  healthy: boolean;
}

function stateOf(poll: DeviceRecord, nowMs: number): DeviceState {
  const dueMs = poll.polledMs + poll.durationMs + STALE_AFTER_INTERVALS * poll.intervalMs + SILENT_AFTER_MS;
  if (nowMs > dueMs) return "stale";
  if (poll.outcome === "failed") return poll.failuresInARow >= UNREACHABLE_AFTER_FAILURES ? "unreachable" : "failing";
  return poll.outcome === "partial" ? "partial" : "ok";
}

function bestOfEachDevice(polls: DeviceHealth[]): DeviceHealth[] {
  const best = new Map<string, DeviceHealth>();
  for (const poll of polls) {
    const rival = best.get(poll.device);
    if (!rival || DEVICE_STATES.indexOf(poll.state) < DEVICE_STATES.indexOf(rival.state)) best.set(poll.device, poll);
  }
  return [...best.values()];
}

export function diskOf({ ledger }: Site): Disk {
  const { bavail, blocks, bsize } = statfsSync(ledger.folder);
  return { freeBytes: bavail * bsize, totalBytes: blocks * bsize, ledgerBytes: bytesOf(ledger.db.name) };
}

/** The cost of this grows with the number of agents and devices, not of lines. */
export function healthOf(site: SeriesSite, nowMs: number): Health {
  const { ledger } = site;
  const facts = ledger.read((): HealthFacts => {
    const agents = allAgents(ledger).map((agent) => ({ ...agent, silent: nowMs - agent.seenMs > SILENT_AFTER_MS }));
    const unheard = new Set(activeTokens(site).flatMap(({ role, name }) => (role === "agent" ? [name] : [])));
    for (const token of activeTokens(site)) if (token.usedMs !== null) unheard.delete(token.name);
    for (const agent of agents) unheard.delete(agent.name);
    const polls = allDeviceRecords(ledger).map((poll) => ({ ...poll, state: stateOf(poll, nowMs) }));
    const doubts = doubtTotals(ledger);
    return {
      nowMs,
      agents,
      unheardAgents: [...unheard],
      devices: bestOfEachDevice(polls),
      polls,
      sources: allSources(ledger)
        .filter(({ agent }) => agent !== null)
        .map((source) => ({ ...source, silent: isSilent(source.intervalMs, nowMs - (source.lastMs ?? 0)) })),
      alarms: raisedAlarms(ledger, nowMs),
      findings: findingGroups(ledger),
      enforcement: [...enforcementConcerns(site, nowMs)],
      billing: [...unbilledAlarms(site, nowMs), ...lostClosingAlarms(ledger)],
      notices: [...trialConcerns(site), ...undeliveredConcerns(site)],
      series: seriesLag(site, nowMs),
      doubts,
      refusedSteps: doubts.find((doubt) => doubt.kind === "refused")?.times ?? 0,
      disk: diskOf(site),
      ...safetyOf(site),
    };
  });
  const concerns = [...concernsOf(facts), ...backupConcerns(site, facts, facts.agents, nowMs)];
  return { ...facts, concerns, healthy: concerns.every((concern) => concern.severity !== "fault") };
}
