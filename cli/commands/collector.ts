import type { Command } from "commander";
import { createCollector } from "../../collector/service.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { serve } from "../serve.ts";
import { readSettings, settingsFile } from "../settings.ts";

export function define(command: Command): void {
  command
    .description("receive and meter readings from remote agents, without polling any device")
    .action(() => serve(() => readSettings(settingsFile(command), collectorSections), createCollector));
}
