import type { Command } from "commander";
import { readMaintenance } from "../../collector/imports/maintenance.ts";
import { readFields } from "../../collector/imports/typed.ts";
import { type MaintenanceWindow, windowsAfter } from "../../collector/ledger/maintenance.ts";
import { cancelMaintenance, planMaintenance } from "../../collector/usage/outages/maintenance.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

const columns = (zone: string): Column<MaintenanceWindow>[] => [
  { name: "maintenance", value: (row) => row.id },
  { name: "device", value: (row) => row.device },
  timeColumn("from", zone, (row) => row.fromMs),
  timeColumn("until", zone, (row) => row.untilMs),
  { name: "reason", value: (row) => row.reason },
];

export function define(command: Command): void {
  command.description("plan maintenance windows");

  command
    .command("list", { isDefault: true })
    .description("list windows that have not ended")
    .option("--all", "past ones too")
    .addOption(formatOption())
    .action(({ all, format }: { all?: boolean; format: Format }) =>
      withSite(command, ({ ledger, zone }) =>
        printListing(format, columns(zone), windowsAfter(ledger, all ? 0 : Date.now())),
      ),
    );

  command
    .command("add")
    .description("enter a window ahead of the work, or change a known one")
    .argument("<maintenance>", "its id, such as the change ticket's number")
    .requiredOption("--device <id>")
    .requiredOption("--from <time>", "such as '2027-03-10 02:00'")
    .requiredOption("--until <time>")
    .requiredOption("--reason <text>", "what the work is")
    .action((id: string, options: Record<string, string>) =>
      withNewSite(command, (site) => {
        const window = readFields(site, { ...options, id }, readMaintenance);
        planMaintenance(site, window, author());
        say(`Maintenance ${window.id} is planned.`);
      }),
    );

  command
    .command("cancel")
    .description("remove a window")
    .argument("<maintenance>")
    .action((id: string) =>
      withSite(command, (site) => {
        cancelMaintenance(site, id, author());
        say(`Maintenance ${id} is cancelled.`);
      }),
    );
}
