import type { Command } from "commander";
import { type RemeterResult, remeter, withdrawFacts } from "../../collector/billing/remeter.ts";
import type { RemeterOptions } from "../../collector/billing/remeter-ports.ts";
import { readRemeter } from "../../collector/imports/remeter.ts";
import { readField, readFields } from "../../collector/imports/typed.ts";
import { serialNumber } from "../../collector/imports/values/figures.ts";
import { prose } from "../../collector/imports/values/names.ts";
import { allFacts, inForce, type StatedFacts } from "../../collector/ledger/counter-facts.ts";
import { describeFacts } from "../../collector/metering/counter-facts.ts";
import { counted } from "../../collector/rules/wording.ts";
import { timeColumn } from "../entries.ts";
import { printLineChanges } from "../line-changes.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { progressBar } from "../progress.ts";
import { author, withSite } from "../site.ts";

interface Options {
  reason: string;
  dryRun?: boolean;
  format: Format;
}

type Flags = Options &
  Partial<
    Record<"port" | "from" | "through" | "wrapsAt" | "maxSpeed", string> &
      Record<"swap" | "clearsOnRead" | "acceptRefused", boolean>
  >;

const factColumns = (zone: string): Column<StatedFacts>[] => [
  { name: "id", value: (row) => row.id },
  { name: "device", value: (row) => row.device },
  { name: "port", value: (row) => row.ports },
  timeColumn("from", zone, (row) => row.fromMs),
  timeColumn("until", zone, (row) => row.untilMs),
  { name: "fact", value: describeFacts },
  { name: "reason", value: (row) => row.reason },
  { name: "actor", value: (row) => row.actor },
  timeColumn("withdrawn", zone, (row) => row.withdrawnMs),
];

async function show(
  { dryRun, format }: Options,
  work: (options: RemeterOptions) => Promise<RemeterResult>,
): Promise<RemeterResult> {
  const bar = progressBar();
  const result = await work({ dryRun, onProgress: (done, total) => bar.show("metering", done / total) }).finally(
    bar.clear,
  );
  const { changes, ports, prunedBefore } = result;
  await printLineChanges(format, changes);
  if (prunedBefore) say(`Retention has deleted readings from before ${prunedBefore}, so those days stay as they are.`);
  const none = changes.length === 0 ? ` No line's bytes ${dryRun ? "would change" : "changed"}.` : "";
  say(
    dryRun
      ? `This was a dry run on ${counted(ports, "port")}: nothing was changed.${none}`
      : `Metered ${counted(ports, "port")} again.${none}`,
  );
  return result;
}

function changing(command: Command): Command {
  return command
    .requiredOption("--reason <text>", "why, for the audit trail")
    .option("--dry-run", "only show the bytes and dollars that would change")
    .addOption(formatOption());
}

export function define(command: Command): void {
  command.description("state a fact about a device's counters, and meter its readings again");

  const state = command
    .command("device", { isDefault: true })
    .description("state facts for stored and future readings; with none, only meter again")
    .argument("<device>")
    .requiredOption("--from <date>", "the first day, or a time")
    .option("--through <date>", "the last day, or a time (default: no end)")
    .option("--port <glob>", "only these ports, such as 'adsl 0/1/*'")
    .option("--swap", "the device counts from the subscriber's side")
    .option("--wraps-at <bits>", "32, for a 64-bit counter that wraps at 2^32")
    .option("--clears-on-read", "each reading shows the bytes since the one before")
    .option("--accept-refused", "count a rise that the port could have carried since its counter last moved")
    .option("--max-speed <speed>", "the ports' true speed, such as 1Gbps");
  changing(state).action((device: string, flags: Flags) =>
    withSite(command, async (site) => {
      const { port, from, through, reason, swap } = flags;
      const facts = {
        wraps_at: flags.wrapsAt,
        clears_on_read: flags.clearsOnRead,
        accept_refused: flags.acceptRefused,
        max_speed: flags.maxSpeed,
      };
      const request = readFields(site, { device, port, from, through, reason, swap, ...facts }, readRemeter);
      const { id } = await show(flags, (options) => remeter(site, request, author(), options));
      if (id !== null) say(`To undo it, run \`linemeter remeter withdraw ${id} --reason WHY\`.`);
    }),
  );

  command
    .command("list")
    .description("list the facts in force")
    .option("--all", "withdrawn ones too")
    .addOption(formatOption())
    .action(({ all, format }: { all?: boolean; format: Format }) =>
      withSite(command, ({ ledger, zone }) =>
        printListing(format, factColumns(zone), all ? allFacts(ledger) : inForce(allFacts(ledger))),
      ),
    );

  const withdraw = command
    .command("withdraw")
    .description("withdraw a fact, and meter its readings again")
    .argument("<id>", "as `remeter list` shows it");
  changing(withdraw).action((id: string, options: Options) =>
    withSite(command, async (site) => {
      const [number, reason] = [
        readField(site, "id", id, serialNumber),
        readField(site, "reason", options.reason, prose),
      ];
      await show(options, (more) => withdrawFacts(site, number, reason, author(), more));
    }),
  );
}
