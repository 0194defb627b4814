import { type Command, Option } from "commander";
import { listWaivers } from "../../collector/billing/waiver-listing.ts";
import { type Charges, waive, withdrawWaivers } from "../../collector/billing/waivers.ts";
import { readField } from "../../collector/imports/typed.ts";
import { money } from "../../collector/imports/values/figures.ts";
import type { Waiver } from "../../collector/ledger/waivers.ts";
import { DIRECTIONS } from "../../collector/rules/facts.ts";
import { RECORD_KINDS } from "../../collector/rules/record.ts";
import { Figure } from "../../common/csv.ts";
import { formatMoney } from "../../common/units.ts";
import { yesOption } from "../confirm.ts";
import { type EditOptions, edit } from "../editing.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { author, withUsage } from "../site.ts";

interface Options extends Charges, EditOptions {
  amount?: string;
  reason?: string;
  withdraw?: boolean;
  list?: boolean;
  format: Format;
}

const CHARGES = RECORD_KINDS.filter((kind) => !["transfer", "credit", "discount", "adjustment"].includes(kind));

const COLUMNS: Column<Waiver>[] = [
  { name: "isp", value: (row) => row.isp },
  { name: "period", value: (row) => row.period },
  { name: "line", value: (row) => row.line },
  { name: "record", value: (row) => row.record },
  {
    name: "amount",
    value: ({ amount }) => amount && new Figure(amount.toFixed(2)),
    shown: ({ amount }) => (amount ? formatMoney(amount) : "all"),
    right: true,
  },
  { name: "reason", value: (row) => row.reason },
];

export function define(command: Command): void {
  command
    .description("waive a charge of an open or closed period, or withdraw a waiver")
    .argument("[line]", "the line charged; leave it out, and give --isp, for a charge on the ISP as a whole")
    .requiredOption("--period <period>", "the period of the charge, as 2026-03")
    .option("--isp <id>", "the ISP charged")
    .addOption(new Option("--kind <kind>", "the kind of charge (default: overage)").choices(CHARGES))
    .addOption(new Option("--direction <direction>", "only this direction").choices(DIRECTIONS))
    .option("--record <id>", "only the record with this id")
    .option("--amount <dollars>", "waive no more than this (default: the whole charge)")
    .option("--reason <text>", "why; required. The ISP will read it on its statement")
    .addOption(new Option("--withdraw", "take a waiver back").conflicts("amount"))
    .addOption(new Option("--list", "list the period's waivers").conflicts(["amount", "reason", "withdraw"]))
    .addOption(yesOption())
    .addOption(formatOption())
    .action((line: string | undefined, { amount, reason = "", withdraw, list, format, ...picks }: Options) =>
      withUsage(command, async (site) => {
        const request = { ...picks, line, reason };
        if (list) {
          await printListing(format, COLUMNS, listWaivers(site, request));
        } else if (withdraw) {
          await edit(
            site,
            picks,
            () => withdrawWaivers(site, request, author()),
            (waivers) => {
              for (const { record } of waivers) say(`Withdrew the waiver of ${record}.`);
            },
          );
        } else {
          const outcomes = await waive(
            site,
            { ...request, amount: readField(site, "amount", amount, money) },
            author(),
          );
          for (const { waiver, waived, shownIn } of outcomes) {
            say(`Waived ${formatMoney(waived)} of ${waiver.record}, as an adjustment in ${shownIn}.`);
          }
        }
      }),
    );
}
