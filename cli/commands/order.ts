import type { Command } from "commander";
import { enterOrder, enterOrderEnd, overageNote, type PricedOrder } from "../../collector/billing/orders.ts";
import { readOrder } from "../../collector/imports/kinds/orders.ts";
import { readField, readFields } from "../../collector/imports/typed.ts";
import { period } from "../../collector/imports/values/dates.ts";
import { money } from "../../collector/imports/values/figures.ts";
import { type ListedOrder, listOrders } from "../../collector/ledger/listings.ts";
import { formatExactSize, formatMoney } from "../../common/units.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { checkOwners, type ListOptions, listCommand, saySaved } from "../entries.ts";
import { type Column, printListing, say } from "../output.ts";
import { author, withSite } from "../site.ts";

const COLUMNS: Column<ListedOrder>[] = [
  { name: "order", value: (order) => order.id },
  { name: "isp", value: (order) => order.isp },
  { name: "line", value: (order) => order.line },
  { name: "direction", value: (order) => order.direction },
  { name: "amount", value: (order) => formatExactSize(BigInt(order.bytes)), right: true },
  { name: "from", value: (order) => order.from },
  { name: "through", value: (order) => order.through },
];

export function define(command: Command): void {
  command.description("list, add and end orders of extra transfer capacity");

  listCommand(command, "list orders")
    .option("--period <period>", "only those that cover this period")
    .action((options: ListOptions & { period?: string }) =>
      withSite(command, (site) => {
        checkOwners(site, options);
        const filter = { ...options, period: readField(site, "period", options.period, period) };
        return printListing(options.format, COLUMNS, listOrders(site.ledger, filter));
      }),
    );

  editingCommand(command.command("add"))
    .description("add an order, or correct the one with this id")
    .argument("<order>", "its id")
    .requiredOption("--line <id>", "the line that gets the capacity")
    .requiredOption("--direction <direction>", "down or up")
    .requiredOption("--amount <size>", "such as 5GB")
    .requiredOption("--from <period>", "the first period, such as 2026-03")
    .option("--through <period>", "the last period; without it, the order runs on")
    .option("--price <dollars>", "refuse the order unless this is its price for a period")
    .option("--reason <text>", "why, for the audit trail")
    .action((order: string, options: EditOptions & { price?: string; reason?: string }) =>
      withSite(command, (site) => {
        const entered = readFields(site, { ...options, order }, readOrder);
        const agreedPrice = readField(site, "price", options.price, money);
        const place = () => enterOrder(site, entered, author(), { agreedPrice, reason: options.reason });
        const terms = ({ price, notes }: PricedOrder) => {
          const cost =
            price && `It costs ${formatMoney(price)} in each period that it covers, while the line is in service.`;
          return [cost, ...notes, overageNote(site, entered)].filter((line) => line !== null);
        };
        const report = (saved: PricedOrder) => {
          saySaved(site, "Order", saved);
          for (const line of terms(saved)) say(line);
        };
        return edit(site, options, place, report, (saved) =>
          agreedPrice || saved.outcome === "unchanged" ? [] : terms(saved),
        );
      }),
    );

  editingCommand(command.command("end"))
    .description("set the last period that an order covers")
    .argument("<order>")
    .requiredOption("--through <period>", "the last period, which is included")
    .action((order: string, { through, ...options }: EditOptions & { through: string }) =>
      withSite(command, (site) => {
        const end = () => enterOrderEnd(site, order, readField(site, "through", through, period), author());
        return edit(site, options, end, (saved) => {
          saySaved(site, "Order", saved);
          for (const note of saved.notes) say(note);
        });
      }),
    );
}
