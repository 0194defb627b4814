import type { Command } from "commander";
import { enterDispute, standsAt, upholdDispute } from "../../collector/billing/decisions/disputes.ts";
import { named } from "../../collector/billing/decisions/steps.ts";
import { explainLine } from "../../collector/billing/explain/explain.ts";
import { readField } from "../../collector/imports/typed.ts";
import { day } from "../../collector/imports/values/dates.ts";
import { money } from "../../collector/imports/values/figures.ts";
import { type Dispute, disputeStore } from "../../collector/ledger/decisions.ts";
import { Figure } from "../../common/csv.ts";
import { Exact, formatMoney } from "../../common/units.ts";
import { defineDeclineAndWithdraw, defineList } from "../decisions.ts";
import { explanationText } from "../explanation.ts";
import { type Column, print, printable, say } from "../output.ts";
import { author, withSite, withUsage } from "../site.ts";

interface Options {
  amount?: string;
  received?: string;
  reason: string;
}

const dollars = (amount: string) => formatMoney(new Exact(amount));

const COLUMNS: Column<Dispute>[] = [
  { name: "record", value: (dispute) => dispute.record },
  { name: "received", value: (dispute) => dispute.receivedOn },
  ...(["billed", "claimed", "credited"] as const).map(
    (name): Column<Dispute> => ({
      name,
      value: ({ [name]: amount }) => (amount === null ? null : new Figure(amount)),
      right: true,
    }),
  ),
  { name: "shown_in", heading: false, value: (dispute) => dispute.shownIn },
  { name: "reason", heading: false, value: (dispute) => dispute.reason },
];

function describe(dispute: Dispute, now: string): string {
  const { id, state, isp, lastDay, credited, answer } = dispute;
  const lines = [
    `${id} is ${state}: ${isp} claims ${dollars(dispute.claimed)} on record ${dispute.record}.`,
    `Received:  ${dispute.receivedOn}${lastDay ? `; the last day was ${lastDay} (clause ${dispute.clause})` : ""}`,
    `Reason:    ${dispute.reason}`,
    `Billed:    ${dollars(dispute.billed)}. ${dispute.working}`,
    `Now:       ${now}, after corrections and waivers`,
    credited && `Credited:  ${dollars(credited)}, shown in ${dispute.shownIn}`,
    answer && `Answer:    ${answer}`,
  ];
  return lines.flatMap((line) => (line ? `${printable(line)}\n` : [])).join("");
}

export function define(command: Command): void {
  command.description("list, enter and decide ISPs' disputes of billed records");

  defineList(command, disputeStore, COLUMNS);

  command
    .command("add")
    .description("enter an ISP's dispute, within the tariff's time")
    .argument("<record>", "its id, from `linemeter bill --format csv`")
    .requiredOption("--reason <text>", "what the ISP says is wrong")
    .option("--amount <amount>", "the credit claimed (default: the whole charge)")
    .option("--received <date>", "when the ISP's letter or call arrived (default: today)")
    .action((record: string, { reason, ...typed }: Options) =>
      withSite(command, async (site) => {
        const [amount, receivedOn] = [
          readField(site, "amount", typed.amount, money),
          readField(site, "received", typed.received, day),
        ];
        const { id, claimed } = await enterDispute(site, { record, reason, amount, receivedOn }, author());
        say(`Entered ${id}, which claims ${dollars(claimed)}.`);
      }),
    );

  command
    .command("show")
    .description("show a dispute with its evidence")
    .argument("<dispute>")
    .action((id: string) =>
      withUsage(command, async (site) => {
        const dispute = named(site, disputeStore, { id });
        const { line, period, isp } = dispute;
        await print([describe(dispute, formatMoney(await standsAt(site, dispute, Date.now())))]);
        if (line !== null) await print(["\n", explanationText(explainLine(site, { line, period, isp }, Date.now()))]);
      }),
    );

  command
    .command("uphold")
    .description("credit the claim, or part of it, as an adjustment in the next open period")
    .argument("<dispute>")
    .requiredOption("--reason <text>", "why; it is printed on the ISP's statement")
    .option("--amount <amount>", "dollars to credit (default: all that is claimed)")
    .action((id: string, { reason, amount }: Options) =>
      withUsage(command, async (site) => {
        const decision = { reason, amount: readField(site, "amount", amount, money) };
        const { credited, shownIn } = await upholdDispute(site, id, decision, author());
        say(`Upheld ${id}. A credit of ${dollars(credited ?? "0")} is shown in ${shownIn}.`);
      }),
    );

  defineDeclineAndWithdraw(command, disputeStore);
}
