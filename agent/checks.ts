// The checks that `linemeter check` runs on an agent. Add one for each part with its own settings or connections.

import { statfsSync } from "node:fs";
import type { Check, Checked } from "../common/check.ts";
import { Failure, type Problem, quote } from "../common/failure.ts";
import { writableFolder } from "../common/files.ts";
import { isLocked } from "../common/lock.ts";
import { formatDuration, formatSize, groupDigits } from "../common/units.ts";
import { formatEndpoint } from "../config/fields.ts";
import { pathFrom } from "../config/settings.ts";
import { checkActions } from "./actions/check.ts";
import { createClient } from "./delivery/client.ts";
import type { RemoteAgent } from "./delivery/settings.ts";
import { spoolPaths } from "./delivery/spool-files.ts";
import { agentStatus } from "./delivery/status.ts";
import { probeDevice } from "./polling/probe.ts";
import type { Device } from "./polling/settings.ts";
import { MAX_CLOCK_SKEW_MS, Refusal } from "./protocol.ts";
import { checkSource } from "./radius/check.ts";
import { checkSourceIds } from "./radius/sources.ts";
import type { AgentSettings } from "./settings.ts";

export function agentChecks(settings: AgentSettings, nowMs: number): Check[] {
  const { agent, devices, radius } = settings;
  checkSourceIds(settings);
  return [
    { name: "spool", run: () => checkSpool(settings, nowMs) },
    ...(agent ? [{ name: "collector", run: () => checkCollector({ ...settings, agent }) }] : []),
    ...(devices.length + radius.length === 0 ? [{ name: "devices", run: noDevices }] : []),
    ...devices.map((device) => ({ name: `device ${device.id}`, run: () => checkDevice(settings, device) })),
    ...radius.map((source) => ({
      name: `RADIUS source ${source.id}`,
      run: () => checkSource(settings, source, isLocked(spoolPaths(settings).lock), nowMs),
    })),
    ...(settings.actions.length > 0 ? [{ name: "actions", run: () => checkActions(settings) }] : []),
  ];
}

function noDevices(): Checked {
  const remedy = "Add them under devices, unless remote agents do all the polling";
  return { summary: "none", warnings: [{ cause: "there is nothing to poll here", remedy }] };
}

function checkSpool(settings: AgentSettings, nowMs: number): Checked {
  const paths = spoolPaths(settings);
  const folder = writableFolder(paths.root, "data_dir");
  if (settings.spool.keep_in) writableFolder(pathFrom(settings, settings.spool.keep_in), "spool.keep_in");
  const { spool, concerns } = agentStatus(paths, nowMs);
  const warnings: Problem[] = concerns.filter((concern) => concern.kind !== "agent-stopped");
  const { bavail, bsize } = statfsSync(folder);
  const [limit, free] = [settings.spool.limit, bavail * bsize].map((bytes) => formatSize(BigInt(bytes)));
  if (bavail * bsize + spool.bytes < settings.spool.limit) {
    warnings.push({
      cause: `it may grow to ${limit}, but ${free} is free`,
      remedy: "Free space, or lower spool.limit",
    });
  }
  return { summary: `${groupDigits(spool.readings)} readings waiting; it may grow to ${limit}`, warnings };
}

async function checkCollector(settings: AgentSettings & { agent: RemoteAgent }): Promise<Checked> {
  const url = new URL(settings.agent.collector);
  const client = createClient(settings);
  const greeting = await client
    .greet()
    .catch((error) => {
      throw error instanceof Refusal ? new Failure({ place: url.origin, cause: error.message, remedy: "" }) : error;
    })
    .finally(client.close);

  const [problems, warnings]: [Problem[], Problem[]] = [[], []];
  const skewMs = Math.abs(Date.now() - greeting.clockMs);
  if (skewMs > MAX_CLOCK_SKEW_MS) {
    const cause = `this machine's clock and the collector's differ by ${formatDuration(skewMs)}`;
    problems.push({ cause, remedy: "Set both by NTP" });
  }
  for (const { id } of [...settings.devices, ...settings.radius].filter(
    ({ id }) => greeting.devices?.includes(id) === false,
  )) {
    problems.push({ cause: `the token does not allow device ${quote(id)}`, remedy: "Create one that does" });
  }
  if (problems.length > 0) throw new Failure(problems);
  if (greeting.agent !== settings.agent.id) {
    const cause = `the token is named ${quote(greeting.agent)}, and this agent will be shown under that name`;
    warnings.push({ cause, remedy: "Give each agent its own token, named as its agent.id" });
  }
  if (url.protocol === "http:" && !/^(127\.|\[::1\]$|localhost$)/.test(url.hostname)) {
    warnings.push({ cause: "the token crosses the network in the clear", remedy: "Use https://, or a VPN" });
  }
  return { summary: `${url.origin} accepts the token; it runs version ${greeting.version}`, warnings };
}

async function checkDevice(settings: AgentSettings, device: Device): Promise<Checked> {
  const {
    ports,
    profiles,
    warnings,
    summary: billing,
  } = await probeDevice(settings, device).catch((error) => {
    if (!(error instanceof Failure && error.kind === "unavailable")) throw error;
    // Show the address as the place, since the check's name already identifies the device.
    throw new Failure(error.problems.map((problem) => ({ ...problem, place: formatEndpoint(device.address) })));
  });
  const [, ...reasons] = billing;
  if (ports.every(({ bits }) => bits === null)) {
    const remedy = `\`linemeter discover ${device.id}\` lists its ports, and says what to do`;
    throw new Failure({ place: formatEndpoint(device.address), cause: "it shows no port with octet counters", remedy });
  }
  const summary = `${groupDigits(ports.length)} ports, read as ${profiles.map((profile) => profile.name).join(" and ")}`;
  return { summary, warnings: [...warnings, ...reasons].map((cause) => ({ cause, remedy: "" })) };
}
