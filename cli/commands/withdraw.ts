import { Argument, type Command } from "commander";
import { WITHDRAWABLE, type Withdrawal, withdrawEntry } from "../../collector/inventory/withdrawal.ts";
import { say } from "../output.ts";
import { author, withSite } from "../site.ts";

export function define(command: Command): void {
  command
    .description("take back a line, order, outage report or adjustment that was entered wrongly")
    .addArgument(new Argument("<kind>", "what it is").choices(WITHDRAWABLE))
    .argument("<id>")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .option("--line <id>", "of an outage, only this line's report")
    .option("--all", "with a line, its orders and outage reports too")
    .action((kind: Withdrawal["kind"], id: string, options: Omit<Withdrawal, "kind" | "id">) =>
      withSite(command, (site) => {
        for (const gone of withdrawEntry(site, { ...options, kind, id }, author())) {
          say(`Withdrew ${gone.kind} ${gone.id}${gone.kind === "outage" ? ` on line ${gone.line}` : ""}.`);
        }
      }),
    );
}
