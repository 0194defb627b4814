import type { Command } from "commander";
import { pricesOf } from "../../collector/billing/prices.ts";
import { readField } from "../../collector/imports/typed.ts";
import { period } from "../../collector/imports/values/dates.ts";
import type { ListedPrice } from "../../collector/rules/price-list.ts";
import { ispNamed } from "../../collector/site/site.ts";
import { Figure } from "../../common/csv.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withSite } from "../site.ts";

type Row = ListedPrice & { isp: string };

const COLUMNS: Column<Row>[] = [
  { name: "isp", value: (row) => row.isp },
  { name: "kind", value: (row) => row.kind },
  { name: "name", value: (row) => row.name },
  { name: "price", value: ({ price }) => (price === null ? null : new Figure(price)), right: true },
  { name: "unit", value: (row) => row.unit },
  { name: "clause", value: (row) => row.clause },
  { name: "description", value: (row) => row.description },
  { name: "note", value: (row) => row.note },
];

export function define(command: Command): void {
  command
    .description("list the prices of each ISP's tariff, with their units and clauses")
    .option("--isp <id>", "only this ISP's")
    .option("--period <period>", "the prices of this period, and not the current one")
    .option("--search <words>", "only the prices whose row has all of these words")
    .addOption(formatOption())
    .action((options: { isp?: string; period?: string; search?: string; format: Format }) =>
      withSite(
        command,
        (site) => {
          const isps = options.isp === undefined ? [...site.isps.keys()] : [ispNamed(site, options.isp).id];
          const query = { search: options.search, period: readField(site, "period", options.period, period) };
          const rows = isps.flatMap((isp) =>
            pricesOf(site, { ...query, isp }, Date.now()).map((row) => ({ ...row, isp })),
          );
          return printListing(options.format, COLUMNS, rows);
        },
        "stand in",
      ),
    );
}
