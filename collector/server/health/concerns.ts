// Turns health facts into concerns: what needs attention, and what to do about it.
import { silenceConcern, troubleConcerns } from "../../../agent/protocol.ts";
import { quote } from "../../../common/failure.ts";
import { formatDuration, formatSize, groupDigits, MINUTE_MS } from "../../../common/units.ts";
import type { Alarm } from "../../ledger/alarms.ts";
import { describeSkew } from "../../rules/wording.ts";
import { WRONG_CLOCK } from "../intake/alarms.ts";
import { damageConcerns } from "./backups.ts";
import type { AgentHealth, DeviceHealth, Disk, HealthFacts } from "./facts.ts";

const DRIFT_MS = 30_000;
const BEHIND_MS = 10 * MINUTE_MS;
const FILLING_SHARE = 0.5;
const DISK = { faultBytes: 200e6, warningBytes: 2e9 };

function concern(severity: Alarm["severity"]) {
  return (kind: string, subject: string, cause: string, remedy: string) => ({ kind, subject, severity, cause, remedy });
}

const [fault, warning] = [concern("fault"), concern("warning")];

function* agentConcerns(agent: AgentHealth, { nowMs, alarms }: HealthFacts): Generator<Alarm> {
  const { name, spool } = agent;
  if (agent.silent) {
    const cause = `Agent ${name} has been silent for ${formatDuration(nowMs - agent.seenMs)}`;
    const remedy = "Check that it runs and can reach the collector. If it is retired, use `linemeter status forget`";
    yield fault("agent-silent", name, cause, remedy);
    return;
  }
  if (alarms.some((alarm) => alarm.kind === WRONG_CLOCK && alarm.subject === name)) return;
  if (Math.abs(agent.clockSkewMs) > DRIFT_MS) {
    const cause = `The clock of agent ${name} is ${describeSkew(agent.clockSkewMs)}`;
    yield warning("clock-drifting", name, cause, "Set both clocks by NTP; at five minutes its readings are refused");
  }
  if (spool.fault !== null) {
    const cause = `Agent ${name} cannot write its spool, and holds readings only in memory: ${spool.fault}`;
    yield fault("spool-unwritable", name, cause, "Free some space on its disk");
  }
  if (spool.bytes > spool.limitBytes * FILLING_SHARE) {
    const cause = `The spool of agent ${name} is ${Math.floor((100 * spool.bytes) / spool.limitBytes)}% full`;
    yield warning("spool-filling", name, cause, "If it does not drain, check the link or raise its spool.limit");
  }
  if (nowMs - agent.deliveredThroughMs > BEHIND_MS) {
    const behind = formatDuration(nowMs - agent.deliveredThroughMs);
    const cause = `Agent ${name} is ${behind} behind, with ${groupDigits(spool.readings)} readings to deliver`;
    yield warning("agent-behind", name, cause, "Wait while it drains; if it does not, see its log");
  }
  if (spool.setAside > 0) {
    const cause = `Agent ${name} has set aside ${spool.setAside === 1 ? "a batch" : `${spool.setAside} batches`}`;
    yield warning("batches-set-aside", name, cause, "See `linemeter spool list` there, then requeue or discard");
  }
}

function* deviceConcerns(health: DeviceHealth, nowMs: number, accountedFor: Set<string>): Generator<Alarm> {
  const { device, agent, state, error, answeredMs } = health;
  if (state === "unreachable") {
    const silence = answeredMs === null ? "never answered" : `not answered for ${formatDuration(nowMs - answeredMs)}`;
    const cause = `Device ${device} has ${silence}${error ? `: ${error}` : ""}`;
    yield fault("device-unreachable", device, cause, `Try \`linemeter check\` on agent ${agent}`);
  } else if (state === "partial") {
    const cause = `Device ${device} was read only in part${error ? `: ${error}` : ""}`;
    yield warning("device-partial", device, cause, `Try \`linemeter discover\` on agent ${agent}`);
  } else if (state === "stale" && !accountedFor.has(agent)) {
    const cause = `Device ${device} has not been polled for ${formatDuration(nowMs - health.polledMs)}`;
    yield fault("device-stale", device, cause, `See the log of agent ${agent}`);
  }
}

function* findingConcerns({ findings, devices, sources }: HealthFacts): Generator<Alarm> {
  const polled = new Set(devices.map(({ device }) => device));
  for (const { device, kind, detail, remedy, count } of findings) {
    // The state of a polled device, and of its agent, already has its own concerns.
    if (kind === "agent-clock" || (kind === "unread-device" && polled.has(device))) continue;
    if (kind === "silent-source" && sources.some(({ name }) => name === device)) continue;
    const more = count > 1 ? `. \`linemeter verify\` lists ${groupDigits(count - 1)} more like it` : "";
    yield fault(kind, device, `${detail.includes(quote(device)) ? "" : `${device}: `}${detail}${more}`, remedy);
  }
}

function* seriesConcerns({ series }: HealthFacts): Generator<Alarm> {
  if (series && (series.lagMs > BEHIND_MS || series.rejection !== null)) {
    const reply = series.rejection === null ? "" : `. Its last reply: ${series.rejection}`;
    const cause = `InfluxDB is ${formatDuration(series.lagMs)} behind; billing is not affected${reply}`;
    const remedy = "Try `linemeter check`. Readings are kept until it has them, so the ledger grows meanwhile";
    yield warning("influx-behind", "influx", cause, remedy);
  }
  if (series?.refused) {
    const cause = `InfluxDB refused points in ${groupDigits(series.refused.writes)} writes: ${series.refused.cause}`;
    yield warning("influx-refused", "influx", cause, "Fix the cause, then run `linemeter series resend`");
  }
}

export function diskConcerns({ freeBytes, ledgerBytes }: Disk): Alarm[] {
  if (freeBytes > Math.max(DISK.warningBytes, ledgerBytes / 10)) return [];
  const cause = `The ledger's disk has only ${formatSize(BigInt(freeBytes))} free`;
  const remedy = "Free some space, or shorten retention. On a full disk, readings wait in the agents' spools";
  return [(freeBytes < DISK.faultBytes ? fault : warning)("disk-low", "ledger", cause, remedy)];
}

export function concernsOf(facts: HealthFacts): Alarm[] {
  const { nowMs, agents, devices, unheardAgents, alarms } = facts;
  // If an agent is silent or behind, that explains its stale devices, so they are not reported one by one.
  const accountedFor = new Set(agents.filter((it) => nowMs - it.deliveredThroughMs > MINUTE_MS).map((it) => it.name));
  const all = [
    ...damageConcerns(facts),
    ...diskConcerns(facts.disk),
    ...agents.flatMap((agent) => [...agentConcerns(agent, facts)]),
    ...alarms.map(({ kind, subject, severity, cause, remedy }) => ({ kind, subject, severity, cause, remedy })),
    ...unheardAgents.map((name) =>
      warning(
        "agent-unheard",
        name,
        `Agent ${name} has a token but has never reported`,
        "Start it, or revoke the token",
      ),
    ),
    ...facts.sources.flatMap(({ name, silent, lastMs, troubles }) => [
      ...(silent ? [silenceConcern(name, lastMs, nowMs)] : []),
      ...troubleConcerns(name, troubles, nowMs),
    ]),
    ...findingConcerns(facts),
    ...seriesConcerns(facts),
    ...facts.enforcement,
    ...facts.billing,
    ...facts.notices,
    ...devices.flatMap((device) => [...deviceConcerns(device, nowMs, accountedFor)]),
  ];
  if (all.length === 0 && devices.length + facts.sources.length === 0) {
    return [warning("nothing-polled", "devices", "No device has been polled yet", "Add devices, or start an agent")];
  }
  return all.sort((a, b) => Number(b.severity === "fault") - Number(a.severity === "fault"));
}
