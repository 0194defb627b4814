import { basename, join } from "node:path";
import { type Command, Option } from "commander";
import { say } from "../output.ts";
import { settingsFile } from "../settings.ts";
import { writeStarterAgent, writeStarterSite } from "../starter.ts";

export function define(command: Command): void {
  command
    .description("write a commented starter site; nothing is overwritten")
    .argument("[folder]", "where to write it (default: beside the settings file)")
    .option("--timezone <zone>", "the zone of days and billing periods (default: this machine's)")
    .addOption(new Option("--agent", "write the settings of a remote agent instead").conflicts("timezone"))
    .action((folder: string | undefined, options: { timezone?: string; agent?: boolean }) => {
      const file = folder === undefined ? settingsFile(command) : join(folder, basename(settingsFile(command)));
      const zone = options.timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
      const written = options.agent ? writeStarterAgent(file) : writeStarterSite(file, zone);
      say(`Wrote ${written.join(" and ")}.`);
      if (!options.agent)
        say(`The time zone is ${zone}. Make sure of it now: it cannot change once usage is recorded.`);
      say("Add your devices, then run `linemeter check`.");
    });
}
