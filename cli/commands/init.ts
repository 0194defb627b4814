import { basename, join } from "node:path";
import { type Command, Option } from "commander";
import { startTrial } from "../../collector/notices/trial-mode.ts";
import { Failure } from "../../common/failure.ts";
import { importDevices } from "../devices/importing.ts";
import { say } from "../output.ts";
import { settingsFile } from "../settings.ts";
import { author, withSiteIfAny } from "../site.ts";
import { writeStarterAgent, writeStarterSite } from "../starter.ts";

interface Options {
  timezone?: string;
  agent?: boolean;
  devices?: string;
  trial?: boolean;
}

export function define(command: Command): void {
  command
    .description("write a commented starter site; nothing is overwritten")
    .argument("[folder]", "where to write it (default: beside the settings file)")
    .option("--timezone <zone>", "the zone of days and billing periods (default: this machine's)")
    .option("--devices <file>", "then add the devices in this spreadsheet, as `import devices` does")
    .option("--trial", "start in trial mode: send ISPs nothing and restrict nobody, until `trial end`")
    .addOption(new Option("--agent", "write the settings of a remote agent instead").conflicts(["timezone", "trial"]))
    .action(async (folder: string | undefined, options: Options) => {
      const file = folder === undefined ? settingsFile(command) : join(folder, basename(settingsFile(command)));
      const zone = options.timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
      const written = options.agent ? writeStarterAgent(file) : writeStarterSite(file, zone);
      say(`Wrote ${written.join(" and ")}.`);
      if (!options.agent)
        say(`The time zone is ${zone}. Make sure of it now: it cannot change once usage is recorded.`);
      if (options.trial) {
        await withSiteIfAny(file, (site) => site && startTrial(site, "a new site", author()));
        say("The site is in trial mode: ISPs are sent nothing until `linemeter trial end`.");
      }
      if (options.devices === undefined) return say("Add your devices, then run `linemeter check`.");
      await importDevices(file, options.devices).catch((error) => {
        if (!(error instanceof Failure)) throw error;
        const remedy = "Add them with `linemeter import devices FILE`";
        throw new Failure([...error.problems, { cause: "the site was made, but has no devices yet", remedy }]);
      });
    });
}
