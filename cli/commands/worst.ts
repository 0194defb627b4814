import { type Command, Option } from "commander";
import { ispsBilled } from "../../collector/billing/statements.ts";
import { LINE_PROBLEMS } from "../../collector/server/api/contract/line-health.ts";
import { type TroubledLine, troubledLines, type Wanted, worstFirst } from "../../collector/usage/line-health/worst.ts";
import { type Column, type Format, formatOption, printListing, speedColumn } from "../output.ts";
import { withSite } from "../site.ts";

const COLUMNS: Column<TroubledLine>[] = [
  { name: "line", value: ({ line }) => line },
  { name: "isp", value: ({ isp }) => isp },
  { name: "device", value: ({ device }) => device },
  { name: "port", value: ({ port }) => port },
  { name: "problems", value: ({ problems }) => problems.join(" ") },
  { name: "retrains", value: ({ retrains }) => retrains, right: true },
  speedColumn("down_sync", ({ downSyncBps }) => downSyncBps),
  speedColumn("down", ({ downBps }) => downBps),
  speedColumn("up_sync", ({ upSyncBps }) => upSyncBps),
  speedColumn("up", ({ upBps }) => upBps),
  { name: "margin_db", heading: "margin dB", value: ({ marginDb }) => marginDb, right: true },
  { name: "receive_power_dbm", heading: "power dBm", value: ({ receivePowerDbm }) => receivePowerDbm, right: true },
];

export function define(command: Command): void {
  command
    .description("list the lines that retrain often, sync under their ordered speed, or have a weak signal")
    .option("--isp <id>", "only this ISP's lines")
    .option("--device <id>", "only this device's lines")
    .addOption(new Option("--problem <problem>", "only lines with this problem").choices(LINE_PROBLEMS))
    .addOption(formatOption())
    .action((options: Wanted & { format: Format }) =>
      withSite(command, (site) => {
        const isp = options.isp === undefined ? undefined : ispsBilled(site, options.isp)[0];
        const lines = [...troubledLines(site, { ...options, isp }, Date.now())].flat();
        return printListing(options.format, COLUMNS, worstFirst(lines));
      }),
    );
}
