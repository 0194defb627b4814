import { type Command, Option } from "commander";
import { describeMoved } from "../../collector/billing/amounts.ts";
import {
  type Difference,
  type DifferenceQuery,
  differencesToRestate,
  keepAsClosed,
  listDifferences,
  restate,
} from "../../collector/billing/restate.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { DIFFERENCE_CAUSES } from "../../collector/ledger/restatements.ts";
import { Figure } from "../../common/csv.ts";
import { confirm, willAsk, yesOption } from "../confirm.ts";
import type { EditOptions } from "../editing.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { author, withUsage } from "../site.ts";

const COLUMNS: Column<Difference>[] = [
  { name: "isp", value: ({ statement }) => statement.isp },
  { name: "period", value: ({ statement }) => statement.period.name },
  { name: "cause", value: ({ cause }) => cause },
  { name: "records", value: ({ moved }) => moved?.records ?? null, right: true },
  { name: "amount", value: ({ moved }) => moved && new Figure(moved.amount.toFixed(2)), shown: amountOf, right: true },
  { name: "status", value: ({ kept }) => (kept ? "kept" : "undecided") },
];

function amountOf({ moved }: Difference): string {
  return moved ? describeMoved(moved) : "no rate";
}

function sayEach(differences: Difference[], verb: string): void {
  for (const each of differences) {
    say(
      `${each.statement.isp} ${each.statement.period.name} ${verb} by today's ${each.cause}: ${amountOf(each)}, billed in ${each.shownIn}.`,
    );
  }
}

function picking(command: Command): Command {
  return command
    .option("--period <period>", "only this closed period")
    .option("--isp <id>", "only this ISP")
    .addOption(
      new Option("--cause <cause>", "only what a fixed rule changes, or only what the settings do").choices(
        DIFFERENCE_CAUSES,
      ),
    );
}

export function define(command: Command): void {
  command.description("list closed periods that today's rules or settings would bill differently, and decide on them");

  picking(command.command("list", { isDefault: true }))
    .description("list them, with the amounts")
    .option("--all", "also those that were kept")
    .addOption(formatOption())
    .action(({ format, ...query }: DifferenceQuery & { format: Format }) =>
      withUsage(command, async (site) => {
        const differences = await withSnapshot(site, author(), (snapshot) => listDifferences(snapshot, query));
        await printListing(format, COLUMNS, differences);
      }),
    );

  picking(command.command("apply"))
    .description("correct them in the next open period")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .option("--dry-run", "only say what would be corrected")
    .addOption(yesOption())
    .action((options: DifferenceQuery & EditOptions & { reason: string }) =>
      withUsage(command, async (site) => {
        const differences = await differencesToRestate(site, options, Date.now());
        if (options.dryRun || willAsk(options)) sayEach(differences, "would be corrected");
        if (options.dryRun) return;
        if (willAsk(options))
          await confirm("Go ahead?", { cause: "nothing was restated", remedy: "Answer y to restate" });
        restate(site, differences, options.reason, author());
        sayEach(differences, "is corrected");
      }),
    );

  picking(command.command("keep"))
    .description("leave them as they were billed, and take them out of the review")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .action((options: DifferenceQuery & { reason: string }) =>
      withUsage(command, async (site) => {
        for (const each of await keepAsClosed(site, options, author())) {
          say(
            `${each.statement.isp} ${each.statement.period.name} stays as it was billed. Today's ${each.cause} differ by ${amountOf(each)}.`,
          );
        }
      }),
    );
}
