import type { Command } from "commander";
import { readField } from "../../collector/imports/typed.ts";
import { prose } from "../../collector/imports/values/names.ts";
import type { HeldNotices } from "../../collector/ledger/trial-mode.ts";
import { endTrial, startTrial, trialOf } from "../../collector/notices/trial-mode.ts";
import { formatLocalTime } from "../../collector/rules/calendar.ts";
import { describeFate } from "../../collector/rules/notice.ts";
import { confirm, willAsk } from "../confirm.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

const heldColumns = (discard?: boolean): Column<HeldNotices>[] => [
  { name: "isp", value: ({ isp }) => isp },
  { name: "kind", value: ({ kind }) => kind },
  { name: "count", value: ({ count }) => count, right: true },
  {
    name: "fate",
    heading: "when the trial ends",
    value: ({ fate }) => fate,
    shown: ({ fate }) => describeFate(fate, discard),
  },
];

export function define(command: Command): void {
  command.description("meter and price, but send ISPs nothing and restrict nobody");

  command
    .command("status", { isDefault: true })
    .description("say whether the site is in trial mode, and list the notices that are held back")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withSite(command, async (site) => {
        const { sinceMs, held } = trialOf(site, Date.now());
        if (sinceMs === null) say("The site is not in trial mode.");
        else say(`The site has been in trial mode since ${formatLocalTime(sinceMs, site.zone)}.`);
        if (held.length > 0 || format !== "table") await printListing(format, heldColumns(), held);
      }),
    );

  command
    .command("start")
    .description("start trial mode; restrictions in force are lifted")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .action(({ reason }: { reason: string }) =>
      withNewSite(command, (site) => {
        startTrial(site, readField(site, "reason", reason, prose), author());
        say("The site is in trial mode: ISPs are sent nothing, and nobody is restricted.");
      }),
    );

  command
    .command("end")
    .description("end trial mode, and send each ISP its held notices in one digest")
    .option("--discard", "let the held notices expire unsent; warnings that are still true are sent anyway")
    .option("--reason <text>", "why, for the audit trail", "the figures are trusted")
    .option("-y, --yes", "do not ask, even on a terminal")
    .action((options: { discard?: boolean; reason: string; yes?: boolean }) =>
      withSite(command, async (site) => {
        const show = (held: HeldNotices[]) =>
          held.length > 0 && printListing("table", heldColumns(options.discard), held);
        const reason = readField(site, "reason", options.reason, prose);
        const { sinceMs, held } = trialOf(site, Date.now());
        const asks = willAsk(options) && sinceMs !== null;
        if (asks) {
          await show(held);
          await confirm("End the trial?", { cause: "the trial goes on", remedy: "Answer y to end it" });
        }
        const released = endTrial(site, { ...options, reason }, author());
        if (!asks) await show(released);
        say("The trial has ended. ISPs now receive notices, and enforcement and closing follow the settings.");
      }),
    );
}
