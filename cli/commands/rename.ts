import { Argument, type Command } from "commander";
import { RENAME_KINDS, rename } from "../../collector/billing/rename.ts";
import { readRename } from "../../collector/imports/rename.ts";
import { readFields } from "../../collector/imports/typed.ts";
import { quote } from "../../common/failure.ts";
import { printLineChanges } from "../line-changes.ts";
import { type Format, formatOption, say } from "../output.ts";
import { author, withUsage } from "../site.ts";

interface Options {
  device?: string;
  reason: string;
  dryRun?: boolean;
  format: Format;
}

export function define(command: Command): void {
  command
    .description("rename a device, a port or an ISP, and carry its history along")
    .addArgument(new Argument("<kind>", "what to rename").choices(RENAME_KINDS))
    .argument("<old>")
    .argument("<new>")
    .option("--device <id>", "the port's device")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .option("--dry-run", "only show the bytes and dollars that would change")
    .addOption(formatOption())
    .action((kind: string, old: string, to: string, { device, reason, dryRun, format }: Options) =>
      withUsage(command, async (site) => {
        const request = readFields(site, { kind, old, new: to, device, reason }, readRename);
        const { changes, notes } = await rename(site, request, author(), dryRun);
        await printLineChanges(format, changes);
        const effect = changes.length === 0 ? " No line's bytes change." : "";
        say(
          dryRun
            ? `This was a dry run: nothing was changed.${effect}`
            : `${quote(request.from)} is now ${quote(request.to)}.${effect}`,
        );
        if (!dryRun) for (const note of notes) say(note);
      }),
    );
}
