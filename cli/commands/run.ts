import type { Command } from "commander";
import { combinedSections, createCombinedService } from "../combined-service.ts";
import { serve } from "../serve.ts";
import { readSettings, settingsFile } from "../settings.ts";

export function define(command: Command): void {
  command
    .description("poll the devices and meter their lines: agent and collector in one process")
    .action(() => serve(() => readSettings(settingsFile(command), combinedSections), createCombinedService));
}
