import type { Command } from "commander";
import { creditSoFar } from "../../collector/billing/outage-credits.ts";
import { cause, readOutageAmendment } from "../../collector/imports/kinds/outages.ts";
import { readField, readFields } from "../../collector/imports/typed.ts";
import { name } from "../../collector/imports/values/names.ts";
import type { Saved } from "../../collector/inventory/entry-store.ts";
import { amendOutage, reportOutage, restoreOutage } from "../../collector/inventory/outages.ts";
import { type ListedOutage, listOutages } from "../../collector/ledger/listings.ts";
import { CAUSES, type OutageReport } from "../../collector/rules/facts.ts";
import type { Site } from "../../collector/site/site.ts";
import { Figure } from "../../common/csv.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { checkOwners, type ListOptions, listCommand, saySaved, timeColumn } from "../entries.ts";
import { type Column, printListing, say } from "../output.ts";
import { author, withSite } from "../site.ts";

type ReportOptions = EditOptions & { line: string[] } & Partial<
    Record<"reported" | "began" | "restored" | "notified" | "cause" | "reason", string>
  >;

function columns(site: Site): Column<ListedOutage>[] {
  const [{ zone }, nowMs] = [site, Date.now()];
  return [
    { name: "outage", value: (report) => report.id },
    { name: "isp", value: (report) => report.isp },
    { name: "line", value: (report) => report.line },
    timeColumn("began", zone, (report) => report.beganMs),
    timeColumn("reported", zone, (report) => report.reportedMs),
    timeColumn("restored", zone, (report) => report.restoredMs),
    timeColumn("notified", zone, (report) => report.notifiedMs),
    { name: "cause", value: (report) => report.cause },
    {
      name: "credit_so_far",
      value(report) {
        const amount = creditSoFar(site, report, nowMs);
        return amount && new Figure(amount.toFixed(2));
      },
      right: true,
    },
  ];
}

function editReports(site: Site, options: EditOptions, change: () => Saved<OutageReport>[]): Promise<void> {
  return edit(site, options, change, (reports) => sayReports(site, reports));
}

function sayReports(site: Site, reports: Saved<OutageReport>[]): void {
  for (const saved of reports) saySaved(site, "Outage", saved);
  if (reports.some(({ fact }) => fact.cause === null))
    say("It earns no credit until `linemeter outage cause` sets one.");
}

export function define(command: Command): void {
  command.description("list, report and restore outages");

  listCommand(command, "list outage reports")
    .option("--open", "only those that lack a restoration or a cause")
    .action((options: ListOptions & { open?: boolean }) =>
      withSite(command, (site) => {
        checkOwners(site, options);
        return printListing(options.format, columns(site), listOutages(site.ledger, options));
      }),
    );

  editingCommand(command.command("report"))
    .description("enter an ISP's report of an outage, or correct what is given of a known one")
    .argument("[outage]", "its id, such as the ticket's number (default: the line's open report, or a new id)")
    .requiredOption("--line <id...>", "the lines that are out")
    .option("--reported <time>", "when the ISP reported it (default: now)")
    .option("--began <time>", "when it began")
    .option("--restored <time>", "when service was restored")
    .option("--notified <time>", "when the ISP was told of the restoration")
    .option("--cause <cause>", CAUSES.join(", "))
    .option("--reason <text>", "why, for the audit trail")
    .action((outage: string | undefined, { line: lines, reason, ...fields }: ReportOptions) =>
      withSite(command, (site) => {
        const outageOn = { id: readField(site, "outage", outage, name), lines };
        const known = readFields(site, fields, readOutageAmendment);
        return editReports(site, fields, () => reportOutage(site, outageOn, known, author(), reason));
      }),
    );

  editingCommand(command.command("restore"))
    .description("record that service is back")
    .argument("<outage>")
    .option("--line <id>", "on this line only")
    .option("--at <time>", "when (default: now)")
    .option("--notified <time>", "when the ISP was told")
    .option("--cause <cause>", CAUSES.join(", "))
    .action((id: string, options: EditOptions & { line?: string; at?: string }) =>
      withSite(command, (site) => {
        const known = readFields(site, { ...options, restored: options.at }, readOutageAmendment);
        return editReports(site, options, () => restoreOutage(site, { id, line: options.line }, known, author()));
      }),
    );

  editingCommand(command.command("cause"))
    .description("set the cause, which decides whether the outage earns credit")
    .argument("<outage>")
    .argument("<cause>", CAUSES.join(", "))
    .option("--line <id>", "on this line only")
    .option("--reason <text>", "why, for the audit trail")
    .action(
      (id: string, word: string, { line, reason, ...options }: EditOptions & { line?: string; reason?: string }) =>
        withSite(command, (site) =>
          editReports(site, options, () =>
            amendOutage(site, { id, line }, { cause: readField(site, "cause", word, cause) }, author(), reason),
          ),
        ),
    );
}
