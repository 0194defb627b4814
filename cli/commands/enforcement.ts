import { type Command, Option } from "commander";
import { pullBrake, releaseBrake } from "../../collector/enforcement/brake.ts";
import {
  approveMeasure,
  endExemption,
  exemptLine,
  liftAll,
  liftRestriction,
  rejectMeasure,
} from "../../collector/enforcement/decisions.ts";
import { enforcementStatus, listExemptions, listMeasures, measureNamed } from "../../collector/enforcement/listing.ts";
import { type EnforcingSite, enforcingSections } from "../../collector/enforcement/policy.ts";
import { readField } from "../../collector/imports/typed.ts";
import { prose } from "../../collector/imports/values/names.ts";
import type { Exemption } from "../../collector/ledger/enforcement.ts";
import { MEASURE_STATES, type MeasureFilter } from "../../collector/ledger/measures.ts";
import { counted } from "../../collector/rules/wording.ts";
import { Failure } from "../../common/failure.ts";
import { toJson } from "../../common/json.ts";
import { everyItem } from "../../common/paging.ts";
import { checkOwners, type ListOptions, listCommand, timeColumn } from "../entries.ts";
import { measureColumns, measureText, statusDocument, statusText } from "../measures.ts";
import { type Column, type Format, formatOption, print, printListing, say } from "../output.ts";
import { author, type IfMissing, siteSettings, withSiteOn } from "../site.ts";

type ReasonOption = { reason: string };

const exemptionColumns = (zone: string): Column<Exemption>[] => [
  { name: "line", value: (row) => row.line },
  timeColumn("since", zone, (row) => row.sinceMs),
  { name: "by", value: (row) => row.actor },
  { name: "reason", value: (row) => row.reason },
];

async function withPolicies(
  command: Command,
  work: (site: EnforcingSite) => unknown,
  ifMissing?: IfMissing,
): Promise<void> {
  await withSiteOn(siteSettings(command, enforcingSections), work, ifMissing);
}

export function define(command: Command): void {
  command.description("list and control the restrictions and automatic orders for lines over their limits");
  defineListings(command);
  defineDecisions(command);
}

function defineListings(command: Command): void {
  listCommand(command, "list the restrictions and automatic orders that are in force or waiting, newest first")
    .addOption(new Option("--state <state>", "only those in this state").choices(MEASURE_STATES))
    .option("--all", "include those that have ended")
    .action(({ format, all, ...filter }: ListOptions & MeasureFilter & { all?: boolean }) =>
      withPolicies(command, (site) => {
        checkOwners(site, { isp: filter.isp });
        const query = { ...filter, open: !all && !filter.state };
        const measures = everyItem((before: number | undefined, limit) =>
          listMeasures(site, { ...query, before, limit }),
        );
        return printListing(format, measureColumns(site.zone), measures);
      }),
    );

  command
    .command("show")
    .description("show one measure in full")
    .argument("<measure>")
    .action((id: string) => withPolicies(command, (site) => print(measureText(measureNamed(site, id), site.zone))));

  command
    .command("status")
    .description("show the brake, each ISP's policy, and how many measures are open")
    .addOption(new Option("--format <format>", "how to print").choices(["table", "json"]).default("table"))
    .action(({ format }: { format: Format }) =>
      withPolicies(command, (site) => {
        const status = enforcementStatus(site, Date.now());
        return print(format === "json" ? [toJson(statusDocument(status), 2), "\n"] : statusText(status, site.zone));
      }),
    );

  command
    .command("exemptions")
    .description("list the lines that are exempt")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withPolicies(command, (site) => {
        const exemptions = everyItem((after: string | undefined, limit) => listExemptions(site, { after, limit }));
        return printListing(format, exemptionColumns(site.zone), exemptions);
      }),
    );
}

function defineDecisions(command: Command): void {
  const commandWithReason = (name: string, description: string) =>
    command.command(name).description(description).requiredOption("--reason <text>", "why, for the audit trail");
  const decide = ({ reason }: ReasonOption, work: (site: EnforcingSite, reason: string) => string) =>
    withPolicies(command, (site) => say(work(site, readField(site, "reason", reason, prose))), "create");

  command
    .command("approve")
    .description("approve proposals: all of those named, or none")
    .argument("<measures...>")
    .action((ids: string[]) =>
      withPolicies(command, (site) => {
        const approved = site.ledger.write(() => [...new Set(ids)].map((id) => approveMeasure(site, id, author())));
        for (const { id, line, state } of approved) say(`${id}, for line ${line}, is approved and ${state}.`);
      }),
    );

  commandWithReason("reject", "reject a measure, and take no action on its line for the rest of the period")
    .argument("<measure>")
    .action((id: string, options: ReasonOption) =>
      decide(options, (site, reason) => `${rejectMeasure(site, id, reason, author()).id} is rejected.`),
    );

  commandWithReason("lift", "restore a port, and take no action on its line for the rest of the period")
    .argument("[measure]")
    .option("--all", "every restriction")
    .option("--isp <id>", "with --all, only this ISP's")
    .addOption(
      new Option("--by-hand", "you have restored the port yourself; do not wait for the agent").conflicts("all"),
    )
    .action((id: string | undefined, options: ReasonOption & { all?: boolean; isp?: string; byHand?: boolean }) =>
      decide(options, (site, reason) => {
        const { all, isp, byHand } = options;
        if (id !== undefined && !all && isp === undefined) {
          return `${id} is ${liftRestriction(site, id, reason, author(), byHand).state}.`;
        }
        if (id !== undefined || !all) {
          throw new Failure({ cause: "it is not clear what to lift", remedy: "Name one measure, or give --all" });
        }
        checkOwners(site, { isp });
        return `Lifting ${counted(liftAll(site, reason, author(), isp), "restriction")}.`;
      }),
    );

  commandWithReason("exempt", "exempt a line from all enforcement, and lift any restriction on it")
    .argument("<line>")
    .action((line: string, options: ReasonOption) =>
      decide(options, (site, reason) => `Line ${exemptLine(site, line, reason, author()).line} is exempt.`),
    );

  command
    .command("unexempt")
    .description("end a line's exemption")
    .argument("<line>")
    .action((line: string) =>
      withPolicies(command, (site) => {
        endExemption(site, line, author());
        say(`Line ${line} is no longer exempt.`);
      }),
    );

  commandWithReason("brake", "stop all new restrictions and automatic orders").action((options: ReasonOption) =>
    decide(options, (site, reason) => `The brake is on: ${pullBrake(site, reason, author()).reason}`),
  );

  commandWithReason("release", "release the brake, and let the measures that it held go ahead").action(
    (options: ReasonOption) =>
      decide(options, (site, reason) => {
        return `The brake is off. It was holding ${counted(releaseBrake(site, reason, author()), "measure")}.`;
      }),
  );
}
