// Runs the agent and the collector in one process, for `linemeter run` and the demo.
import { createAgent } from "../agent/service.ts";
import { localAgentSections } from "../agent/settings.ts";
import { createCollector } from "../collector/service.ts";
import { collectorSections } from "../collector/site/settings.ts";
import type { Component } from "../common/components.ts";
import { assembly } from "../common/components.ts";
import type { Log } from "../common/log.ts";
import type { Settings } from "../config/settings.ts";

export const combinedSections = { ...localAgentSections, ...collectorSections };

/** The agent stops first, so that the collector can take its last batch. */
export function createCombinedService(
  settings: Settings<typeof combinedSections>,
  log: Log,
): Component & { url(): string } {
  const collector = createCollector(settings, log);
  const agent = createAgent(settings, "local", collector.deliver, log);
  const both = assembly(async (launch) => {
    await launch(collector);
    await launch(agent);
  });
  return { ...both, url: collector.url };
}
