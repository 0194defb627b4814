// Formats health to fit one screen, however many agents and devices there are.

import type { AgentStatus } from "../agent/delivery/status.ts";
import { describeLastRecord } from "../agent/protocol.ts";
import type { AgentHealth } from "../collector/server/health/facts.ts";
import type { Health } from "../collector/server/health/health.ts";
import { describeProblem } from "../common/failure.ts";
import { formatDuration, formatSize, groupDigits } from "../common/units.ts";
import { type Column, printable, tablePieces } from "./output.ts";

const MAX_CONCERNS = 12;
const MAX_AGENTS = 10;

const size = (bytes: number) => formatSize(BigInt(bytes));

function agentColumns({ nowMs, polls }: Health): Column<AgentHealth>[] {
  const ago = (ms: number) => (nowMs - ms < 1000 ? "now" : `${formatDuration(nowMs - ms)} ago`);
  return [
    { name: "agent", value: (agent) => agent.name },
    { name: "state", value: (agent) => (agent.silent ? "SILENT" : "reporting") },
    { name: "last_seen", value: (agent) => ago(agent.seenMs) },
    { name: "devices", value: (agent) => polls.filter((poll) => poll.agent === agent.name).length, right: true },
    { name: "spooled", value: ({ spool }) => groupDigits(spool.readings), right: true },
    {
      name: "oldest",
      value: ({ spool }) => (spool.batches > 0 && spool.oldestMs !== null ? ago(spool.oldestMs) : "-"),
    },
    { name: "version", value: (agent) => agent.version },
  ];
}

function devicesLine({ devices }: Health): string {
  const [slowest] = devices.filter((it) => it.state === "ok").sort((a, b) => b.durationMs - a.durationMs);
  const counts = new Map<string, number>();
  for (const { state } of devices) counts.set(state, (counts.get(state) ?? 0) + 1);
  const states = [...counts].map(([state, count]) => `${groupDigits(count)} ${state}`).join(", ");
  const ports = groupDigits(devices.reduce((sum, device) => sum + device.ports, 0));
  const pace = slowest ? `; slowest poll ${formatDuration(slowest.durationMs)} (${slowest.device})` : "";
  return devices.length === 0 ? "none polled yet" : `${states}; ${ports} ports${pace}`;
}

function omittedNote(count: number, what: string): string[] {
  return count > 0 ? [`... and ${groupDigits(count)} more ${what}; see --format json.`] : [];
}

function sourceLines(sources: { name: string; lastMs: number | null }[], width: number, nowMs: number): string[] {
  const lines = sources
    .slice(0, MAX_AGENTS)
    .map(({ name, lastMs }) => `${"RADIUS".padEnd(width)}${name}: ${describeLastRecord(lastMs, nowMs)}`);
  return [...lines, ...omittedNote(sources.length - MAX_AGENTS, "sources")];
}

function healthText(what: string, { healthy, concerns }: Pick<Health, "healthy" | "concerns">, ...details: string[][]) {
  const verdict = healthy ? `healthy${concerns.length > 0 ? ", with warnings" : ""}` : "NOT healthy";
  const worst = concerns.slice(0, MAX_CONCERNS);
  const attention = [
    ...worst.map((concern) => `${concern.severity.toUpperCase().padEnd(7)}  ${describeProblem(concern)}`),
    ...omittedNote(concerns.length - worst.length, "concerns"),
  ];
  const paragraphs = [[`${what} is ${verdict}.`], attention, ...details].filter((lines) => lines.length > 0);
  return `${paragraphs.map((lines) => lines.map(printable).join("\n")).join("\n\n")}\n`;
}

export function statusText(health: Health): string {
  const { series, disk, backup } = health;
  const lag = series && (series.lagMs < 10_000 ? "up to date" : `${formatDuration(series.lagMs)} behind`);
  const agents = health.agents.toSorted((a, b) => Number(b.silent) - Number(a.silent));
  const table = [...tablePieces(agentColumns(health), agents.slice(0, MAX_AGENTS))].join("").trimEnd().split("\n");
  return healthText(
    "Metering",
    health,
    agents.length > 0
      ? [...table, ...omittedNote(agents.length - MAX_AGENTS, "agents")]
      : ["No agent has reported yet."],
    [
      `Devices        ${devicesLine(health)}`,
      ...sourceLines(health.sources, 15, health.nowMs),
      `InfluxDB       ${lag ?? "not set up; graphs come from the ledger"}`,
      `Refused steps  ${groupDigits(health.refusedSteps)}${health.refusedSteps > 0 ? " (counter increases larger than the port could carry)" : ""}`,
      `Ledger         ${size(disk.ledgerBytes)}, with ${size(disk.freeBytes)} free`,
      `Latest backup  ${backup ? `${formatDuration(Math.max(0, health.nowMs - backup.timeMs))} ago, ${backup.file}` : "none known"}`,
    ],
  );
}

export function agentStatusText(status: AgentStatus, sources: { name: string; lastMs: number | null }[]): string {
  const { readings, bytes, set_aside } = status.spool;
  return healthText("This agent", status, [
    `Readings waiting   ${groupDigits(readings)} (${size(bytes)})`,
    `Batches set aside  ${groupDigits(set_aside)}`,
    ...sourceLines(sources, 19, Date.now()),
  ]);
}
