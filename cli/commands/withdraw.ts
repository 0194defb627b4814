import { Argument, type Command } from "commander";
import { WITHDRAWABLE, type Withdrawal, withdrawEntry } from "../../collector/inventory/withdrawal.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { say } from "../output.ts";
import { author, withSite } from "../site.ts";

export function define(command: Command): void {
  editingCommand(command)
    .description("take back a line, order, outage report, charge or adjustment that was entered wrongly")
    .addArgument(new Argument("<kind>", "what it is").choices(WITHDRAWABLE))
    .argument("<id>")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .option("--line <id>", "of an outage, only this line's report")
    .option("--all", "with a line, its orders and outage reports too")
    .action((kind: Withdrawal["kind"], id: string, options: EditOptions & Omit<Withdrawal, "kind" | "id">) =>
      withSite(command, (site) => {
        const take = () => withdrawEntry(site, { ...options, kind, id }, author());
        return edit(site, options, take, (all) => {
          for (const gone of all) {
            say(`Withdrew ${gone.kind} ${gone.id}${gone.kind === "outage" ? ` on line ${gone.line}` : ""}.`);
          }
        });
      }),
    );
}
