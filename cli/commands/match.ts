import type { Command } from "commander";
import { readField } from "../../collector/imports/typed.ts";
import { prose } from "../../collector/imports/values/names.ts";
import {
  type ConfirmedPattern,
  confirmedPatterns,
  confirmPattern,
  type Rematched,
  withdrawPattern,
} from "../../collector/inventory/port-matching.ts";
import { type Choice, type Matching, type Proposal, proposeMatches } from "../../collector/inventory/port-proposals.ts";
import { describeRematched, TIED } from "../../collector/rules/port-patterns.ts";
import { counted, listed } from "../../collector/rules/wording.ts";
import type { Site } from "../../collector/site/site.ts";
import { Failure, quote } from "../../common/failure.ts";
import { toJson } from "../../common/json.ts";
import { groupDigits } from "../../common/units.ts";
import { ask, willAsk } from "../confirm.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import {
  type Column,
  type Format,
  formatOption,
  print,
  printable,
  printListing,
  say,
  textOrJsonOption,
} from "../output.ts";
import { author, withSite } from "../site.ts";

const CONFIRMED: Column<ConfirmedPattern>[] = [
  { name: "from", value: ({ from }) => from },
  { name: "to", value: ({ to }) => to },
  { name: "devices", value: ({ devices }) => devices.join(", ") },
];

const printLines = (lines: string[]) => print(lines.map((line) => `${printable(line)}\n`));

function proposalLines(
  { lines, choices, isTied }: Proposal,
  labelOf: (choice: Choice, at: number) => string,
): string[] {
  return [
    `${counted(lines, "line")} on ${listed(choices[0].devices)}:`,
    ...choices.flatMap((choice, at) => [
      `  ${labelOf(choice, at)}  ${choice.from} -> ${choice.to}: ${groupDigits(choice.matched)} match, and ${groupDigits(choice.up)} of those ports are up`,
      ...choice.examples
        .slice(0, at === 0 ? undefined : 1)
        .map(({ line, port, becomes }) => `      ${line}: ${port} -> ${becomes}`),
    ]),
    ...(isTied ? [`  ${TIED}`] : []),
  ];
}

function sayRest({ proposals, others, unreadDevices }: Matching): void {
  if (others.length > 0) {
    const examples = others.map(({ line, device, written }) => `${line} on ${device} ${written}`);
    say(`No pattern matches ${counted(others.length, "line")}: ${listed(examples)}.`);
    say("Correct their ports in the billing system, or give a pattern of your own to `linemeter match add`.");
  }
  if (unreadDevices.length > 0) {
    say(
      `No port of ${listed(unreadDevices)} has been read. Check that the lines give each device's id exactly, and let \`linemeter run\` poll it.`,
    );
  }
  if (proposals.length + others.length + unreadDevices.length === 0) say("Every line's port has been read.");
}

function rematch(site: Site, options: EditOptions, change: () => Rematched): Promise<void> {
  return edit(site, options, change, ({ lines, unread }) => say(describeRematched(lines.length, unread)));
}

async function askAboutEach(site: Site, proposals: Proposal[]): Promise<void> {
  for (const proposal of proposals) {
    await printLines(proposalLines(proposal, (_, at) => `[${at + 1}]`));
    const choice = proposal.choices[Number(await ask("Type a pattern's number to confirm it, or Enter to skip: ")) - 1];
    if (choice) await rematch(site, {}, () => confirmPattern(site, choice, author()));
    else say("Skipped.");
  }
}

export function define(command: Command): void {
  command.description("match the billing system's port names to the devices' own");

  command
    .command("propose", { isDefault: true })
    .description("propose patterns; on a terminal, ask about each")
    .addOption(textOrJsonOption())
    .action(({ format }: { format: "text" | "json" }) =>
      withSite(command, async (site) => {
        const matching = await proposeMatches(site, Date.now());
        const { proposals, others, unreadDevices } = matching;
        if (format === "json") {
          const shown = proposals.map(({ isTied: tied, ...rest }) => ({ ...rest, tied }));
          return print([`${toJson({ proposals: shown, others, unread_devices: unreadDevices }, 2)}\n`]);
        }
        if (willAsk({})) {
          await askAboutEach(site, proposals);
          return sayRest(await proposeMatches(site, Date.now()));
        }
        await printLines(proposals.flatMap((proposal) => proposalLines(proposal, ({ id }) => id)));
        if (proposals.length > 0) say("Nothing was changed. Confirm a pattern with `linemeter match accept ID`.");
        sayRest(matching);
      }),
    );

  editingCommand(command.command("accept"))
    .description("confirm a proposed pattern")
    .argument("<id>", "as `match` prints it")
    .action((id: string, options: EditOptions) =>
      withSite(command, async (site) => {
        const { proposals } = await proposeMatches(site, Date.now());
        const choice = proposals.flatMap(({ choices }) => choices).find((each) => each.id === id);
        if (!choice)
          throw new Failure(
            { cause: `no proposal has the id ${quote(id)} now`, remedy: "Run `linemeter match` again" },
            "missing",
          );
        await rematch(site, options, () => confirmPattern(site, choice, author()));
      }),
    );

  editingCommand(command.command("add"))
    .description("confirm a pattern of your own, or correct one")
    .argument("<from>", "the billing system's names, as '{a}-{b}-{c}', or one port's")
    .argument("<to>", "the device's names, as 'adsl {a-1}/{b}/{c}'")
    .requiredOption("--device <id...>", "the devices to which it applies")
    .action((from: string, to: string, options: EditOptions & { device: string[] }) =>
      withSite(command, (site) => {
        const pattern = { from, to, devices: options.device };
        return rematch(site, options, () => confirmPattern(site, pattern, author()));
      }),
    );

  command
    .command("confirmed")
    .description("list the patterns in use")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) =>
      withSite(command, (site) => printListing(format, CONFIRMED, confirmedPatterns(site))),
    );

  editingCommand(command.command("withdraw"))
    .description("withdraw a pattern, and give its lines back the billing system's names")
    .argument("<from>", "as `match confirmed` lists it")
    .option("--device <id...>", "only from these devices")
    .requiredOption("--reason <text>", "why, for the audit trail")
    .action((from: string, options: EditOptions & { device?: string[]; reason: string }) =>
      withSite(command, (site) => {
        const request = { from, devices: options.device, reason: readField(site, "reason", options.reason, prose) };
        return rematch(site, options, () => withdrawPattern(site, request, author()));
      }),
    );
}
