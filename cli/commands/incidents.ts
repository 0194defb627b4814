import type { Command } from "commander";
import { cause } from "../../collector/imports/kinds/outages.ts";
import { readField } from "../../collector/imports/typed.ts";
import { time } from "../../collector/imports/values/dates.ts";
import { type Incident, listIncidents } from "../../collector/ledger/incidents.ts";
import { CAUSES } from "../../collector/rules/facts.ts";
import { counted } from "../../collector/rules/wording.ts";
import type { Site } from "../../collector/site/site.ts";
import {
  type IncidentLine,
  incidentNamed,
  linesOf,
  outageIdOf,
  reportIncident,
} from "../../collector/usage/outages/incidents.ts";
import { watchStates } from "../../collector/usage/outages/watch.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { author, withSite } from "../site.ts";

const incidentColumns = (zone: string): Column<Incident>[] => [
  { name: "incident", value: (row) => row.id },
  { name: "kind", value: (row) => row.kind },
  { name: "device", value: (row) => row.device },
  { name: "card", value: (row) => row.card },
  timeColumn("began", zone, (row) => row.beganMs),
  timeColumn("ended", zone, (row) => row.endedMs),
  { name: "lines", value: (row) => row.lines, right: true },
  { name: "lines_down", value: (row) => row.linesDown, right: true },
  { name: "maintenance", value: (row) => row.maintenance },
];

const lineColumns = (zone: string): Column<IncidentLine>[] => [
  { name: "line", value: (row) => row.line },
  { name: "isp", value: (row) => row.isp },
  { name: "port", value: (row) => row.port },
  { name: "status", value: (row) => row.word },
  timeColumn("down", zone, (row) => row.downMs),
  timeColumn("up", zone, (row) => row.upMs),
];

export function define(command: Command): void {
  // Group the latest port states into incidents first, in case no collector is running.
  const caughtUp = (work: (site: Site) => void | Promise<void>) =>
    withSite(command, (site) => {
      while (watchStates(site, Date.now()));
      return work(site);
    });

  command.description("list lines that went down together, and turn them into outage reports");

  command
    .command("list", { isDefault: true })
    .description("list incidents, newest first")
    .option("--open", "only those that have not ended")
    .addOption(formatOption())
    .action(({ open, format }: { open?: boolean; format: Format }) =>
      caughtUp((site) => {
        const incidents = listIncidents(site.ledger, { open, limit: Number.MAX_SAFE_INTEGER });
        return printListing(format, incidentColumns(site.zone), incidents);
      }),
    );

  command
    .command("show")
    .description("list an incident's lines")
    .argument("<incident>")
    .addOption(formatOption())
    .action((id: string, { format }: { format: Format }) =>
      caughtUp((site) => printListing(format, lineColumns(site.zone), linesOf(site, incidentNamed(site, id)))),
    );

  editingCommand(command.command("report"))
    .description("file an outage report for each of an incident's lines")
    .argument("<incident>")
    .option("--isp <id>", "only this ISP's lines")
    .option("--cause <cause>", `${CAUSES.join(", ")} (default: company, or maintenance in a planned window)`)
    .option("--reported <time>", "when the ISP reported it (default: when each line was seen down)")
    .action((id: string, options: EditOptions & { isp?: string; cause?: string; reported?: string }) =>
      caughtUp((site) => {
        const reporting = {
          isp: options.isp,
          cause: readField(site, "cause", options.cause, cause),
          reportedMs: readField(site, "reported", options.reported, time),
        };
        const incident = incidentNamed(site, id);
        return edit(
          site,
          options,
          () => reportIncident(site, incident.id, reporting, author()),
          (saved) => {
            const changed = saved.filter(({ outcome }) => outcome !== "unchanged").length;
            say(
              `Outage ${outageIdOf(incident.id)} is reported for ${counted(saved.length, "line")}; ${changed} new or changed.`,
            );
          },
        );
      }),
    );
}
