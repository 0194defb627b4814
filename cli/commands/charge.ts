import type { Command } from "commander";
import { enterCharge } from "../../collector/billing/charges.ts";
import { readCharge } from "../../collector/imports/kinds/charges.ts";
import { readField, readFields } from "../../collector/imports/typed.ts";
import { period } from "../../collector/imports/values/dates.ts";
import { listCharges } from "../../collector/ledger/listings.ts";
import type { Charge } from "../../collector/rules/facts.ts";
import { Figure } from "../../common/csv.ts";
import { formatMoney } from "../../common/units.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { checkOwners, type ListOptions, listCommand, saySaved } from "../entries.ts";
import { type Column, printListing, say } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

/** Those of a charges file, so that the listing can be edited and imported. */
const COLUMNS: Column<Charge>[] = [
  { name: "charge", value: (charge) => charge.id },
  { name: "isp", value: (charge) => charge.isp },
  { name: "line", value: (charge) => charge.line },
  { name: "period", value: (charge) => charge.period },
  { name: "element", value: (charge) => charge.element },
  { name: "quantity", value: (charge) => new Figure(charge.quantity), right: true },
  { name: "miles", value: (charge) => charge.miles, right: true },
  { name: "share", value: ({ share }) => share && `${share}%`, right: true },
];

export function define(command: Command): void {
  command.description("list and add quantities of a tariff's priced elements, such as minutes or orders");

  listCommand(command, "list charges")
    .option("--period <period>", "only this period's")
    .action((options: ListOptions & { period?: string }) =>
      withSite(command, (site) => {
        checkOwners(site, { isp: options.isp });
        const filter = { ...options, period: readField(site, "period", options.period, period) };
        return printListing(options.format, COLUMNS, listCharges(site.ledger, filter));
      }),
    );

  editingCommand(command.command("add"))
    .description("add a charge, or correct the one with this id")
    .argument("<charge>", "its id")
    .requiredOption("--isp <id>", "whose bill it goes on")
    .option("--line <id>", "the line that it concerns")
    .requiredOption("--period <period>", "such as 2026-03")
    .requiredOption("--element <name>", "as `linemeter prices` names it")
    .requiredOption("--quantity <number>", "in the element's unit")
    .option("--miles <miles>", "for an element that is priced by the mile")
    .option("--share <percent>", "the part that this tariff bills, such as 25%")
    .action((charge: string, options: EditOptions) =>
      withNewSite(command, (site) => {
        const entered = readFields(site, { ...options, charge }, readCharge);
        const report = (saved: ReturnType<typeof enterCharge>) => {
          saySaved(site, "Charge", saved);
          for (const note of [`It comes to ${formatMoney(saved.amount)}.`, ...saved.notes]) say(note);
        };
        return edit(
          site,
          options,
          () => enterCharge(site, entered, author()),
          report,
          ({ notes }) => notes,
        );
      }),
    );
}
