import type { Command } from "commander";
import { type Disruption, disruptions } from "../../collector/usage/outages/disruptions.ts";
import { checkOwners, timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withSite } from "../site.ts";

type Row = Omit<Disruption, "lines"> & { line: string };

const columns = (zone: string): Column<Row>[] => [
  ...(["kind", "id", "isp", "line"] as const).map((name): Column<Row> => ({ name, value: (row) => row[name] })),
  timeColumn("from", zone, (row) => row.fromMs),
  timeColumn("until", zone, (row) => row.untilMs),
];

export function define(command: Command): void {
  command
    .description("list each ISP's lines that planned maintenance or a recent incident touches")
    .option("--isp <id>", "only this ISP's")
    .addOption(formatOption())
    .action(({ isp, format }: { isp?: string; format: Format }) =>
      withSite(command, (site) => {
        checkOwners(site, { isp });
        const rows = disruptions(site, isp, Date.now()).flatMap(({ lines, ...each }) =>
          lines.map((line) => ({ ...each, line })),
        );
        return printListing(format, columns(site.zone), rows);
      }),
    );
}
