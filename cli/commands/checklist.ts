import type { Command } from "commander";
import { checklistOf, type Step } from "../../collector/server/health/checklist.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { type Column, type Format, formatOption, print, printable, printListing } from "../output.ts";
import { siteSettings, withSiteOn } from "../site.ts";

const COLUMNS = (["step", "title", "done", "detail", "remedy"] as const).map(
  (name): Column<Step> => ({ name, value: (step) => step[name] }),
);

function stepLines({ title, done, detail, remedy }: Step): string[] {
  return [`[${done ? "x" : " "}] ${title}. ${detail}.`, ...(remedy ? [`    ${remedy}.`] : [])];
}

export function define(command: Command): void {
  command
    .description("say what is left to do on a new site")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withSiteOn(
        siteSettings(command, collectorSections),
        async (site) => {
          const steps = await checklistOf(site, Date.now());
          if (format !== "table") return printListing(format, COLUMNS, steps);
          return print(steps.flatMap(stepLines).map((line) => `${printable(line)}\n`));
        },
        "stand in",
      ),
    );
}
