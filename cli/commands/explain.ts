import { type Command, Option } from "commander";
import { explainLine } from "../../collector/billing/explain/explain.ts";
import { exportReadings } from "../../collector/billing/explain/readings.ts";
import { exportRecords } from "../../collector/billing/explain/sessions.ts";
import { toJson } from "../../common/json.ts";
import { explanationText } from "../explanation.ts";
import { print, say } from "../output.ts";
import { withUsage } from "../site.ts";

interface Options {
  period?: string;
  isp?: string;
  format: "table" | "json";
  readings?: boolean;
  records?: boolean;
}

export function define(command: Command): void {
  command
    .description("show how a line's records were calculated")
    .argument("<line>", "the line's id")
    .option("--period <period>", "as 2026-03 (default: the current period)")
    .option("--isp <id>", "the ISP that was billed, if the line has since been given to another")
    .addOption(new Option("--format <format>", "how to print").choices(["table", "json"]).default("table"))
    .addOption(
      new Option("--readings", "print the raw readings instead, as CSV that can be imported").conflicts("format"),
    )
    .addOption(
      new Option("--records", "print the raw RADIUS records instead, as CSV").conflicts(["format", "readings"]),
    )
    .action((line: string, { period, isp, format, readings, records }: Options) =>
      withUsage(command, async (site) => {
        const query = { line, period, isp };
        if (records) return print(exportRecords(site, query, Date.now()));
        if (!readings) {
          const explanation = explainLine(site, query, Date.now());
          return print([format === "json" ? `${toJson(explanation, 2)}\n` : explanationText(explanation)]);
        }
        const { csv, reproduces, hasFacts, hasSessions } = exportReadings(site, query, Date.now());
        await print(csv);
        if (!reproduces)
          say(
            "These readings do not add up to the bytes metered: retention has pruned some of them, or an earlier release metered them.",
          );
        if (hasSessions) say("The days that RADIUS metered have no readings. See their records with --records.");
        if (hasFacts) say("The bytes also depend on facts about the counters, which `linemeter explain` lists.");
      }),
    );
}
