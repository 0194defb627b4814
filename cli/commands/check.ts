import type { Command } from "commander";
import { agentChecks } from "../../agent/checks.ts";
import { agentSections } from "../../agent/settings.ts";
import { collectorChecks } from "../../collector/checks.ts";
import { Failure } from "../../common/failure.ts";
import { type Result, runChecks } from "../checking.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { isForCollector } from "../roles.ts";
import { allSections, readSettings, settingsFile } from "../settings.ts";
import { withSiteOn } from "../site.ts";

const COLUMNS: Column<Result>[] = [
  { name: "result", value: (row) => row.result, shown: (row) => (row.result === "failed" ? "FAILED" : row.result) },
  { name: "check", value: (row) => row.check },
  { name: "detail", value: (row) => row.detail },
];

async function checkAll(file: string, thorough?: boolean): Promise<Result[]> {
  if (!isForCollector(file)) return runChecks(agentChecks(readSettings(file, agentSections), Date.now()));
  const settings = readSettings(file, allSections);
  return withSiteOn(
    settings,
    (site) => runChecks([...collectorChecks(site, Date.now(), thorough), ...agentChecks(settings, Date.now())]),
    "stand in",
  );
}

export function define(command: Command): void {
  command
    .description("validate the settings, and try every device and connection")
    .option("--thorough", "search the ledger for damage even if it is over 500 MB")
    .addOption(formatOption())
    .action(async ({ format, thorough }: { format: Format; thorough?: boolean }) => {
      const results = await checkAll(settingsFile(command), thorough);
      await printListing(format, COLUMNS, results);
      const failed = results.filter((row) => row.result === "failed");
      // Repeat the failures on standard error, for scripts that keep only that stream.
      if (failed.length > 0)
        throw new Failure(failed.map((row) => ({ place: row.check, cause: row.detail, remedy: "" })));
      say("The settings are valid, and every connection works.");
    });
}
