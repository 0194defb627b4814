import type { Command } from "commander";
import { z } from "zod";
import { agentSections } from "../agent/settings.ts";
import { collectorSections } from "../collector/site/settings.ts";
import type { Settings } from "../config/settings.ts";
import { readYaml } from "../config/yaml.ts";

export const allSections = { ...agentSections, ...collectorSections };

export function settingsFile(command: Command): string {
  return command.optsWithGlobals<{ config: string }>().config;
}

/**
 * Validates only `sections`, so that a command does not need settings or secrets that it does not use. An unknown key
 * in any section is still an error.
 */
export function readSettings<Sections extends z.ZodRawShape>(file: string, sections: Sections): Settings<Sections> {
  const values = readYaml(file, z.object(sections), {
    variables: process.env,
    known: z.strictObject(allSections),
    ifMissing: "Run `linemeter init` to write one, or name yours with --config",
  });
  return { ...values, file };
}
