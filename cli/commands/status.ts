import type { Command } from "commander";
import { z } from "zod";
import { spoolPaths } from "../../agent/delivery/spool-files.ts";
import { agentStatus } from "../../agent/delivery/status.ts";
import { troubleTotals } from "../../agent/protocol.ts";
import { sourceStatus } from "../../agent/radius/check.ts";
import { radiusSectionsWithoutSecrets } from "../../agent/radius/settings.ts";
import type { Alarm } from "../../collector/ledger/alarms.ts";
import { healthDocument } from "../../collector/server/health/document.ts";
import { type Health, healthOf } from "../../collector/server/health/health.ts";
import { clearAlarms, forgetAgent } from "../../collector/server/health/upkeep.ts";
import { collectorLock } from "../../collector/site/lock.ts";
import { seriesSections } from "../../collector/site/sections/series.ts";
import { siteSections } from "../../collector/site/settings.ts";
import { refreshFindings } from "../../collector/usage/verify/current.ts";
import { toJson } from "../../common/json.ts";
import { isLocked } from "../../common/lock.ts";
import { commonSections } from "../../config/settings.ts";
import { type Column, type Format, formatOption, print, printListing, say } from "../output.ts";
import { isForCollector } from "../roles.ts";
import { readSettings, settingsFile } from "../settings.ts";
import { author, withSite, withSiteOn } from "../site.ts";
import { agentStatusText, statusText } from "../status-text.ts";

const COLUMNS = (["severity", "kind", "subject", "cause", "remedy"] as const).map(
  (name): Column<Alarm> => ({ name, value: (concern) => concern[name] }),
);

const STOPPED: Alarm = {
  kind: "collector-stopped",
  subject: "collector",
  severity: "fault",
  cause: "No collector is running on this ledger",
  remedy: "Start `linemeter run` or `linemeter collector`",
};

interface StatusReport {
  healthy: boolean;
  concerns: Alarm[];
  text: string;
  document: object;
}

function collectorReport(file: string): Promise<StatusReport> {
  // Skip the InfluxDB credentials, so that staff without the password can run `status`.
  const influx = z.object(seriesSections.influx.unwrap().shape).omit({ username: true, password: true }).optional();
  return withSiteOn(readSettings(file, { ...siteSections, influx }), async (site) => {
    const isRunning = isLocked(collectorLock(site.settings));
    if (!isRunning) await refreshFindings(site);
    let health: Health = healthOf(site, Date.now());
    if (!isRunning) {
      health = { ...health, healthy: false, concerns: [STOPPED, ...health.concerns] };
    }
    return { ...health, text: statusText(health), document: healthDocument(health) };
  });
}

function agentReport(file: string): StatusReport {
  const settings = readSettings(file, { ...commonSections, ...radiusSectionsWithoutSecrets });
  const own = agentStatus(spoolPaths(settings), Date.now());
  const sources = settings.radius.map((source) => sourceStatus(settings, source, Date.now()));
  const concerns = [...own.concerns, ...sources.flatMap((source) => source.concerns)];
  const status = { ...own, concerns, healthy: concerns.every(({ severity }) => severity !== "fault") };
  const radius = sources.map(({ name, silent, lastMs, troubles }) => {
    return {
      source: name,
      silent,
      last_record: lastMs && new Date(lastMs).toISOString(),
      passed_over: troubleTotals(troubles),
    };
  });
  return { ...status, text: agentStatusText(status, sources), document: { ...status, radius } };
}

export function define(command: Command): void {
  command
    .description("say whether metering is healthy; exits with 1 when it is not")
    .addOption(formatOption())
    .action(async ({ format }: { format: Format }) => {
      const file = settingsFile(command);
      const { healthy, concerns, text, document } = isForCollector(file)
        ? await collectorReport(file)
        : agentReport(file);
      if (format === "csv") await printListing(format, COLUMNS, concerns);
      else await print([format === "json" ? `${toJson(document, 2)}\n` : text]);
      if (!healthy) process.exitCode = 1;
    });

  command
    .command("clear")
    .description("clear the alarms that have been dealt with")
    .action(() => withSite(command, (site) => say(`Alarms cleared: ${clearAlarms(site, author())}.`)));

  command
    .command("forget")
    .description("stop waiting for an agent that is retired")
    .argument("<agent>")
    .action((name: string) =>
      withSite(command, (site) => {
        forgetAgent(site, author(), name);
        say(`Agent ${name} is no longer waited for.`);
      }),
    );
}
