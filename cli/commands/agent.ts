import type { Command } from "commander";
import { createRemoteAgent } from "../../agent/service.ts";
import { remoteAgentSections } from "../../agent/settings.ts";
import { AGENT_HEAP } from "../heap.ts";
import { serve } from "../serve.ts";
import { readSettings, settingsFile } from "../settings.ts";

export function define(command: Command): void {
  command
    .description("poll the devices and deliver their readings to a remote collector")
    .action(() => serve(() => readSettings(settingsFile(command), remoteAgentSections), createRemoteAgent, AGENT_HEAP));
}
