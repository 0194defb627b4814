import { Argument, type Command } from "commander";
import { readField } from "../../collector/imports/typed.ts";
import { serialNumber } from "../../collector/imports/values/figures.ts";
import { prose } from "../../collector/imports/values/names.ts";
import { type Acceptance, acceptances } from "../../collector/ledger/findings.ts";
import { FINDING_KINDS, type FindingKind } from "../../collector/rules/findings.ts";
import { counted } from "../../collector/rules/wording.ts";
import { type AcceptRequest, acceptFinding, reopenFinding } from "../../collector/usage/verify/accept.ts";
import { type VerifyReport, verifySite } from "../../collector/usage/verify/report.ts";
import { describeSourceAudit } from "../../collector/usage/verify/second-source.ts";
import type { Finding } from "../../collector/usage/verify/subject.ts";
import { describeAudit } from "../../collector/usage/verify/uplinks.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, print, printable, printListing, say } from "../output.ts";
import { author, withSite, withUsage } from "../site.ts";

const COLUMNS = (["device", "port", "line", "kind", "detail", "remedy"] as const).map(
  (name): Column<Finding> => ({ name, value: (finding) => finding[name] }),
);

const acceptanceColumns = (zone: string): Column<Acceptance>[] => [
  ...(["id", "device", "port", "kind"] as const).map(
    (name): Column<Acceptance> => ({ name, value: (row) => row[name] }),
  ),
  { name: "period", value: (row) => row.period, shown: (row) => row.period ?? "always" },
  { name: "reason", value: (row) => row.reason },
  { name: "actor", value: (row) => row.actor },
  timeColumn("accepted", zone, (row) => row.acceptedMs),
];

function* reportLines({ period, devices, findings, uplinks, sources }: VerifyReport): Generator<string> {
  for (const { device, line, kind, detail, remedy } of findings) {
    yield* [`${device}${line === null ? "" : `, line ${line}`}: ${kind}`, `  ${detail}.`, `  ${remedy}.`, ""];
  }
  for (const audit of uplinks) yield `${describeAudit(audit)}.`;
  for (const audit of sources) yield `${describeSourceAudit(audit)}.`;
  const outcome = findings.length === 0 ? "nothing is wrong" : counted(findings.length, "finding");
  yield `Checked ${counted(devices, "device")} for ${period.name}: ${outcome}.`;
}

export function define(command: Command): void {
  command.description("judge whether the counters can be trusted");

  command
    .command("report", { isDefault: true })
    .description("list the findings, each with its remedy; exits with 1 when there are any")
    .option("--period <period>", "such as 2026-03 (default: the current one)")
    .option("--device <id>", "only this device")
    .addOption(formatOption())
    .action(({ format, ...query }: { period?: string; device?: string; format: Format }) =>
      withUsage(command, async (site) => {
        const report = await verifySite(site, query, Date.now());
        if (report.findings.length > 0) process.exitCode = 1;
        if (format === "table") return print([...reportLines(report)].map((line) => `${printable(line)}\n`));
        await printListing(format, COLUMNS, report.findings);
        for (const audit of report.uplinks) say(`${describeAudit(audit)}.`);
        for (const audit of report.sources) say(`${describeSourceAudit(audit)}.`);
      }),
    );

  command
    .command("accept")
    .description("accept a finding that has been looked into")
    .argument("<device>")
    .addArgument(new Argument("<kind>", "the finding's kind").choices(FINDING_KINDS))
    .option("--port <name>", "only on this port")
    .option("--period <period>", "the period that has the finding (default: the current one)")
    .option("--always", "accept it in every period")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .action((device: string, kind: FindingKind, options: Omit<AcceptRequest, "device" | "kind">) =>
      withUsage(command, async (site) => {
        const reason = readField(site, "reason", options.reason, prose);
        const { id, period } = await acceptFinding(site, { ...options, device, kind, reason }, author());
        say(
          `Accepted for ${period ?? "every period"}. To undo it, run \`linemeter verify reopen ${id} --reason WHY\`.`,
        );
      }),
    );

  command
    .command("accepted")
    .description("list the findings that have been accepted")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withSite(command, ({ ledger, zone }) => printListing(format, acceptanceColumns(zone), acceptances(ledger))),
    );

  command
    .command("reopen")
    .description("undo an acceptance")
    .argument("<id>", "as `verify accepted` lists it")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .action((id: string, { reason }: { reason: string }) =>
      withSite(command, (site) => {
        const number = readField(site, "id", id, serialNumber);
        const { device, kind } = reopenFinding(site, number, readField(site, "reason", reason, prose), author());
        say(`The finding ${kind} on ${device} is open again.`);
      }),
    );
}
