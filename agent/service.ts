// The running agent: the poller, the RADIUS sources, the spool and the sender.

import { existsSync, readdirSync } from "node:fs";
import type { Component } from "../common/components.ts";
import { assembly, closing } from "../common/components.ts";
import type { Log } from "../common/log.ts";
import { restrictionsFolder } from "./actions/settings.ts";
import { createClient } from "./delivery/client.ts";
import { type Outbound, openOutbound } from "./delivery/outbound.ts";
import { type AgentHealth, createHealthServer, type PollTally, tallyPoll } from "./health.ts";
import { createPoller } from "./polling/poller.ts";
import type { Deliver, Poll } from "./protocol.ts";
import { checkSourceIds, createSources } from "./radius/sources.ts";
import type { LocalAgentSettings, RemoteAgentSettings } from "./settings.ts";

/**
 * The heartbeat interval of an agent with actions. It is short because commands arrive only in responses to reports.
 */
const COMMAND_HEARTBEAT_MS = 10_000;

export interface Agent extends Component {
  /** Undefined unless the agent is running. */
  health(): AgentHealth | undefined;
}

/**
 * Loads the enforcer only if there are actions or saved restrictions. Ports may need restoring after their action is
 * removed.
 */
async function enforcerIfNeeded(settings: LocalAgentSettings, log: Log) {
  const folder = restrictionsFolder(settings);
  if (settings.actions.length === 0 && !(existsSync(folder) && readdirSync(folder).length > 0)) return undefined;
  const { createEnforcer } = await import("./actions/enforcer.ts");
  return createEnforcer(settings, log);
}

/** Creates an agent that passes its batches to `deliver`. Profiles are validated here, before anything starts. */
export function createAgent(settings: LocalAgentSettings, name: string, deliver: Deliver, log: Log): Agent {
  checkSourceIds(settings);
  const devices = [...settings.devices, ...settings.radius].map((device) => device.id);
  const figures = new Map<string, PollTally>();
  let outbound: Outbound | undefined;

  function take(poll: Poll): void {
    figures.set(poll.device, tallyPoll(name, figures.get(poll.device), poll));
    outbound?.add(poll);
  }

  const newPoller = () => createPoller(settings, log, take, (report) => outbound?.add(report));

  // Create the first poller now, to validate the profiles. A poller cannot be restarted, so later starts create new
  // ones.
  let unused: Component | undefined = newPoller();
  const whole = assembly(async (launch) => {
    const poller = unused ?? newPoller();
    unused = undefined;
    const enforcer = await enforcerIfNeeded(settings, log);
    const exchange: Deliver = enforcer ? (delivery, signal) => enforcer.exchange(deliver, delivery, signal) : deliver;
    const heartbeatMs = enforcer ? COMMAND_HEARTBEAT_MS : undefined;
    const opened = await openOutbound(settings, { agent: name, devices, deliver: exchange, heartbeatMs }, log);
    outbound = opened;
    await launch(
      closing(() => {
        outbound = undefined;
        return opened.stop();
      }),
    );
    if (enforcer) await launch(enforcer);
    await launch(createSources(settings, opened.store, log));
    await launch(poller);
    log.info({ agent: name, devices: devices.length, spooled: opened.state().spool.readings }, "the agent is polling");
  });
  return { ...whole, health: () => outbound && { name, polls: [...figures.values()], ...outbound.state() } };
}

/** Creates an agent that delivers over HTTP and serves its own health checks. */
export function createRemoteAgent(settings: RemoteAgentSettings, log: Log): Component {
  const { id, listen } = settings.agent;
  const client = createClient(settings);
  const agent = createAgent(settings, id, client.deliver, log);
  return assembly(async (launch) => {
    await launch(closing(client.close));
    await launch(agent);
    if (listen !== null) await launch(createHealthServer(listen, agent.health, log));
  });
}
