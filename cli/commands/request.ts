import type { Command } from "commander";
import {
  approveRequest,
  type ChargesChange,
  enterRequest,
  quoteRequest,
} from "../../collector/billing/decisions/line-requests.ts";
import { readAsked, type TypedRequest } from "../../collector/imports/line-request.ts";
import { readField } from "../../collector/imports/typed.ts";
import { day } from "../../collector/imports/values/dates.ts";
import { lineFactsNamed } from "../../collector/inventory/lines.ts";
import { type LineRequest, requestStore } from "../../collector/ledger/decisions.ts";
import { type Asked, describeAsked } from "../../collector/rules/line-requests.ts";
import { formatMoney } from "../../common/units.ts";
import { defineDeclineAndWithdraw, defineList } from "../decisions.ts";
import { type EditOptions, edit, editingCommand } from "../editing.ts";
import { type Column, say, speedColumn } from "../output.ts";
import { author, withSite } from "../site.ts";

const COLUMNS: Column<LineRequest>[] = [
  { name: "kind", value: (request) => request.kind },
  speedColumn("down", (request) => request.downBps),
  speedColumn("up", (request) => request.upBps),
  { name: "on", value: (request) => request.day },
  { name: "approved_on", value: (request) => request.approvedDay },
  { name: "note", value: (request) => request.note },
];

function describeCharges({ period, before, after }: ChargesChange): string {
  return `In ${period}, the line comes to ${formatMoney(after)} with the change, and ${formatMoney(before)} without.`;
}

export function define(command: Command): void {
  command.description("list, enter and decide ISPs' requests for another speed or a disconnection");

  defineList(command, requestStore, COLUMNS);

  const enter = (kind: Asked["kind"]) => (line: string, options: Omit<TypedRequest, "kind"> & { note?: string }) =>
    withSite(command, (site) => {
      const asked = readAsked(site, { ...options, kind }, Date.now());
      const charges = quoteRequest(site, lineFactsNamed(site, line), asked, Date.now());
      say(`Entered ${enterRequest(site, line, asked, options.note, author()).id}, for ${describeAsked(asked)}.`);
      for (const change of charges) say(describeCharges(change));
    });

  command
    .command("speed")
    .description("enter an ISP's request for another speed")
    .argument("<line>")
    .requiredOption("--down <speed>", "such as 20Mbps")
    .requiredOption("--up <speed>")
    .option("--on <date>", "the first day at the new speed (default: today)")
    .option("--note <text>", "anything else that the ISP said")
    .action(enter("speed"));

  command
    .command("disconnect")
    .description("enter an ISP's request for a disconnection")
    .argument("<line>")
    .option("--on <date>", "the last day in service (default: today)")
    .option("--note <text>", "anything else that the ISP said")
    .action(enter("disconnection"));

  editingCommand(command.command("approve"))
    .description("change or end the line as asked; the device is not changed")
    .argument("<request>")
    .option("--on <date>", "another day than the one asked for")
    .option("--reason <text>", "a remark for the ISP")
    .action((id: string, { on, reason, ...options }: EditOptions & { on?: string; reason?: string }) =>
      withSite(command, (site) =>
        edit(
          site,
          options,
          () => approveRequest(site, id, { on: readField(site, "on", on, day), reason }, author()),
          ({ request, charges }) => {
            say(`Approved ${id}: ${describeAsked({ ...request, day: request.approvedDay ?? request.day })}.`);
            for (const change of charges) say(describeCharges(change));
          },
        ),
      ),
    );

  defineDeclineAndWithdraw(command, requestStore);
}
