// The subcommands that `dispute` and `request` share.
import type { Command } from "commander";
import { decline, takeBack } from "../collector/billing/decisions/steps.ts";
import type { Decidable, DecisionStore } from "../collector/ledger/decisions.ts";
import { checkOwners, type ListOptions, listCommand } from "./entries.ts";
import { type Column, printListing, say } from "./output.ts";
import { author, withSite } from "./site.ts";

export function defineList<Item extends Decidable>(
  command: Command,
  store: DecisionStore<Item>,
  own: Column<Item>[],
): void {
  const columns: Column<Item>[] = [
    { name: store.noun, value: (item) => item.id },
    { name: "state", value: (item) => item.state },
    { name: "isp", value: (item) => item.isp },
    { name: "line", value: (item) => item.line },
    ...own,
    { name: "answer", value: (item) => item.answer },
  ];
  listCommand(command, `list ${store.noun}s, open ones first`)
    .option("--open", "only those that wait for a decision")
    .action(({ isp, line, open, format }: ListOptions & { open?: boolean }) =>
      withSite(command, (site) => {
        checkOwners(site, { isp, line });
        return printListing(format, columns, store.list(site.ledger, { isp, line, open }).items);
      }),
    );
}

export function defineDeclineAndWithdraw<Item extends Decidable>(command: Command, store: DecisionStore<Item>): void {
  const { noun } = store;
  command
    .command("decline")
    .description(`decline a ${noun}`)
    .argument(`<${noun}>`)
    .requiredOption("--reason <text>", "why; the ISP will read it")
    .action((id: string, { reason }: { reason: string }) =>
      withSite(command, (site) => say(`Declined ${decline(site, store, id, reason, author()).id}.`)),
    );

  command
    .command("withdraw")
    .description(`take back an open ${noun}, at the ISP's wish`)
    .argument(`<${noun}>`)
    .action((id: string) =>
      withSite(command, (site) => say(`Withdrew ${takeBack(site, store, { id }, author()).id}.`)),
    );
}
