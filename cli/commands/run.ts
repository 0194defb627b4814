import type { Command } from "commander";
import { serve } from "../serve.ts";
import { readSettings, settingsFile } from "../settings.ts";
import { createTogether, togetherSections } from "../together.ts";

export function define(command: Command): void {
  command
    .description("poll the devices and meter their lines: agent and collector in one process")
    .action(() => serve(() => readSettings(settingsFile(command), togetherSections), createTogether));
}
