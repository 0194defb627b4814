import type { Command } from "commander";
import { enterAdjustment } from "../../collector/billing/manual-adjustments.ts";
import { readAdjustment } from "../../collector/imports/kinds/adjustments.ts";
import { readField, readFields } from "../../collector/imports/typed.ts";
import { period } from "../../collector/imports/values/dates.ts";
import { type ListedAdjustment, listAdjustments } from "../../collector/ledger/listings.ts";
import { Figure } from "../../common/csv.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { checkOwners, type ListOptions, listCommand, saySaved } from "../entries.ts";
import { type Column, printListing, say } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

const COLUMNS: Column<ListedAdjustment>[] = [
  { name: "adjustment", value: (adjustment) => adjustment.id },
  { name: "isp", value: (adjustment) => adjustment.isp },
  { name: "line", value: (adjustment) => adjustment.line },
  { name: "period", value: (adjustment) => adjustment.period },
  { name: "amount", value: (adjustment) => new Figure(adjustment.amount), right: true },
  { name: "reason", value: (adjustment) => adjustment.reason },
];

export function define(command: Command): void {
  command.description("list and add manual adjustments");

  listCommand(command, "list manual adjustments")
    .option("--period <period>", "only this period's")
    .action((options: ListOptions & { period?: string }) =>
      withSite(command, (site) => {
        // The line is not checked, because its adjustments remain after it is withdrawn.
        checkOwners(site, { isp: options.isp });
        const filter = { ...options, period: readField(site, "period", options.period, period) };
        return printListing(options.format, COLUMNS, listAdjustments(site.ledger, filter));
      }),
    );

  editingCommand(command.command("add"))
    .description("add an adjustment, or correct the one with this id")
    .argument("<adjustment>", "its id")
    .requiredOption("--isp <id>", "whose bill it goes on")
    .option("--line <id>", "the line that it concerns")
    .requiredOption("--period <period>", "such as 2026-03")
    .requiredOption("--amount <amount>", "dollars; negative for a credit")
    .requiredOption("--reason <text>", "why; the ISP will read it")
    .action((adjustment: string, options: EditOptions) =>
      withNewSite(command, (site) => {
        const entered = readFields(site, { ...options, adjustment }, readAdjustment);
        const report = (saved: ReturnType<typeof enterAdjustment>) => {
          saySaved(site, "Adjustment", saved);
          for (const note of saved.notes) say(note);
        };
        return edit(
          site,
          options,
          () => enterAdjustment(site, entered, author()),
          report,
          ({ notes }) => notes,
        );
      }),
    );
}
