import type { Command } from "commander";
import { readLineChange, readTypedLine, type TypedLineChange } from "../../collector/imports/line-change.ts";
import { readTypedSubscriber } from "../../collector/imports/subscriber.ts";
import { readField } from "../../collector/imports/typed.ts";
import { day } from "../../collector/imports/values/dates.ts";
import type { Saved } from "../../collector/inventory/entry-store.ts";
import { changeLine } from "../../collector/inventory/line-changes.ts";
import { addLine, endLine, lineNamed } from "../../collector/inventory/lines.ts";
import { changeSubscriber } from "../../collector/inventory/subscribers.ts";
import { type ListedSpan, listSpans } from "../../collector/ledger/listings.ts";
import { type Line, SUBSCRIBER_FIELDS } from "../../collector/rules/facts.ts";
import { plainDollars } from "../../collector/rules/figures.ts";
import { CIRCUIT_COLUMNS } from "../../collector/site/sections/imports.ts";
import type { Site } from "../../collector/site/site.ts";
import { Figure } from "../../common/csv.ts";
import { Exact, formatSpeed } from "../../common/units.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { checkOwners, type ListOptions, listCommand, saySaved } from "../entries.ts";
import { type Column, printListing } from "../output.ts";
import { author, withNewSite, withSite } from "../site.ts";

/** Those of a lines file, so that the listing can be edited and imported. */
const COLUMNS: Column<ListedSpan>[] = [
  { name: "line", value: (span) => span.line },
  { name: "isp", value: (span) => span.isp },
  { name: "device", value: (span) => span.device },
  { name: "port", value: (span) => span.port },
  { name: "down", value: (span) => formatSpeed(span.downBps), right: true },
  { name: "up", value: (span) => formatSpeed(span.upBps), right: true },
  { name: "start", value: (span) => span.start },
  { name: "end", value: (span) => span.end },
  {
    name: "monthly_charge",
    value: ({ monthlyCharge }) => (monthlyCharge === null ? null : new Figure(plainDollars(new Exact(monthlyCharge)))),
    right: true,
  },
  { name: "moved", value: (span) => span.moved === 1 },
  ...CIRCUIT_COLUMNS.map(
    (name): Column<ListedSpan> => ({
      name,
      value: ({ circuit }) => (circuit === null ? null : JSON.parse(circuit)[name]),
    }),
  ),
  { name: "bonded", value: (span) => span.bonded > 0 },
  ...SUBSCRIBER_FIELDS.map((name): Column<ListedSpan> => ({ name, value: (span) => span[name] })),
];

interface LineOptions {
  monthlyCharge?: string;
  bonded?: string[];
}

/** The ports after `--bonded`, which are on the device of the line's first port. */
function bondedPorts({ bonded }: LineOptions) {
  return bonded?.filter((port) => port !== "none").map((port) => ({ port }));
}

function withCircuitOptions(command: Command): Command {
  return command
    .option("--term <term>", "a circuit's term, such as 36-month")
    .option("--miles <miles>", "a circuit's airline miles")
    .option("--ends <coordinates>", "in place of miles, the V and H of its ends, as '4000 1300 / 4030 1340'")
    .option("--terminations <count>", "a circuit's terminations, if not 2")
    .option("--package <count>", "the number of such circuits in the order, if not 1");
}

function editLine(site: Site, options: EditOptions, change: () => Saved<Line>): Promise<void> {
  return edit(site, options, change, (saved) => saySaved(site, "Line", saved));
}

export function define(command: Command): void {
  command.description("list, add, change and end lines");

  listCommand(command, "list lines, a row for each speed and port")
    .option("--device <id>", "only the rows on this device")
    .option("--on <date>", "only the rows in service on this day")
    .option("--search <text>", "part of an id, port, subscriber, address or phone number")
    .action((options: ListOptions & { device?: string; on?: string; search?: string }) =>
      withSite(command, (site) => {
        checkOwners(site, { isp: options.isp });
        if (options.line !== undefined) lineNamed(site, options.line);
        const on = readField(site, "on", options.on, day);
        return printListing(options.format, COLUMNS, listSpans(site.ledger, { ...options, on }));
      }),
    );

  withCircuitOptions(editingCommand(command.command("add")))
    .description("add one line")
    .argument("<line>", "its id")
    .requiredOption("--isp <id>", "who buys it")
    .option("--service <name>", "makes it a circuit, such as ds1")
    .option("--device <id>", "the device that it is on; only a circuit may have none")
    .option("--port <name>", "its port, as `linemeter discover` names it")
    .requiredOption("--down <speed>", "the ordered speed, such as 10Mbps")
    .requiredOption("--up <speed>", "the ordered speed, such as 768kbps")
    .requiredOption("--start <date>", "its first day in service")
    .option("--end <date>", "its last day in service")
    .option("--monthly-charge <amount>", "an individual rate")
    .option("--bonded <ports...>", "its further ports on the same device")
    .action((line: string, options: EditOptions & LineOptions) =>
      withNewSite(command, (site) => {
        const fields = { ...options, line, monthly_charge: options.monthlyCharge, bonded: undefined };
        return editLine(site, options, () =>
          addLine(site, readTypedLine(site, fields, bondedPorts(options)), author()),
        );
      }),
    );

  withCircuitOptions(editingCommand(command.command("change")))
    .description("change a line's speed, port or monthly charge from a day on")
    .argument("<line>")
    .requiredOption("--from <date>", "the first day with the new values")
    .option("--down <speed>", "the new ordered speed, such as 20Mbps")
    .option("--up <speed>", "the new ordered speed, such as 2Mbps")
    .option("--device <id>", "the new device")
    .option("--port <name>", "the new port")
    .option("--monthly-charge <amount>", "an individual rate, or none for the tariff's rate")
    .option("--bonded <ports...>", "all of its further ports on the same device, or none")
    .option("--moved", "this is a move within the building, which a tariff may charge for")
    .option("--resume", "put the line in service, if it is not in service on that day")
    .option("--reason <text>", "why, for the audit trail")
    .action(
      (line: string, options: Omit<TypedLineChange, "bonded"> & EditOptions & LineOptions & { reason?: string }) =>
        withSite(command, (site) => {
          const change = readLineChange(site, {
            ...options,
            monthly_charge: options.monthlyCharge,
            bonded: bondedPorts(options),
          });
          return editLine(site, options, () => changeLine(site, line, change, author(), options.reason));
        }),
    );

  command
    .command("subscriber")
    .description("set who is at the end of a line; an empty value removes it")
    .argument("<line>")
    .option("--name <name>", "the subscriber's name")
    .option("--address <address>", "where the line ends")
    .option("--phone <number>", "the subscriber's phone number")
    .action((line: string, { name, ...others }: { name?: string; address?: string; phone?: string }) =>
      withSite(command, (site) => {
        const values = readTypedSubscriber(site, { subscriber: name, ...others });
        saySaved(site, "The subscriber of", changeSubscriber(site, line, values, author()));
      }),
    );

  editingCommand(command.command("end"))
    .description("set a line's last day in service")
    .argument("<line>")
    .requiredOption("--on <date>", "the last day, which is included")
    .option("--reason <text>", "why, for the audit trail")
    .action((line: string, { on, reason, ...options }: EditOptions & { on: string; reason?: string }) =>
      withSite(command, (site) =>
        editLine(site, options, () => endLine(site, line, readField(site, "on", on, day), author(), reason)),
      ),
    );
}
