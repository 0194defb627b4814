import type { Command } from "commander";
import { calendarMonth } from "../../collector/rules/calendar-month.ts";
import { type Unmatched, unmatched, unmatchedOn } from "../../collector/usage/unmatched.ts";
import { formatSize } from "../../common/units.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withUsage } from "../site.ts";

const COLUMNS: Column<Unmatched>[] = [
  { name: "kind", value: (row) => row.kind },
  { name: "device", value: (row) => row.device },
  { name: "port", value: (row) => row.port },
  { name: "line", value: (row) => (row.kind === "never-seen" ? row.line : null) },
  { name: "isp", value: (row) => (row.kind === "never-seen" ? row.isp : null) },
  ...(["down", "up"] as const).map(
    (direction): Column<Unmatched> => ({
      name: `${direction}_bytes`,
      heading: direction,
      value: (row) => (row.kind === "no-line" ? row[direction] : null),
      shown: (row) => (row.kind === "no-line" ? formatSize(row[direction]) : ""),
      right: true,
    }),
  ),
];

export function define(command: Command): void {
  command
    .description("list ports with traffic and no line, and lines whose port has never been seen")
    .option("--period <month>", "a calendar month, such as 2026-03 (default: this one)")
    .option("--device <id>", "only this device")
    .addOption(formatOption())
    .action((options: { period?: string; device?: string; format: Format }) =>
      withUsage(command, (site) => {
        const month = calendarMonth(options.period, site.zone, Date.now());
        const rows = options.device === undefined ? unmatched(site, month) : unmatchedOn(site, options.device, month);
        return printListing(options.format, COLUMNS, rows);
      }),
    );
}
