// What the commands for lines, orders, outages and adjustments share.

import type { Command } from "commander";
import { DateTime } from "luxon";
import { ispsBilled } from "../collector/billing/statements.ts";
import { describeChange } from "../collector/inventory/describe.ts";
import type { Saved } from "../collector/inventory/entry-store.ts";
import { noSuchLine } from "../collector/inventory/lines.ts";
import { ispOfLine } from "../collector/ledger/inventory.ts";
import type { Owners } from "../collector/ledger/listings.ts";
import { formatLocalTime } from "../collector/rules/calendar.ts";
import type { Site } from "../collector/site/site.ts";
import { describeProblem } from "../common/failure.ts";
import { type Column, type Format, formatOption, say } from "./output.ts";

export function saySaved(site: Site, noun: string, { outcome, fact }: Saved<{ id: string }>): void {
  say(
    `${noun} ${fact.id} ${outcome === "unchanged" ? "is" : "was"} ${outcome}: ${describeChange(null, fact, site.zone)}.`,
  );
}

export type ListOptions = Owners & { format: Format };

/** The subcommand that runs when none is named. */
export function listCommand(command: Command, description: string): Command {
  return command
    .command("list", { isDefault: true })
    .description(description)
    .option("--isp <id>", "only this ISP's")
    .option("--line <id>", "only this line's")
    .addOption(formatOption());
}

/** Refuses an unknown ISP, and warns of an unknown line. A mistyped id would otherwise look like an empty list. */
export function checkOwners(site: Site, { isp, line }: Owners): void {
  if (isp !== undefined) ispsBilled(site, isp);
  if (line !== undefined && ispOfLine(site.ledger, line) === undefined) say(describeProblem(noSuchLine(line)));
}

/** Local in a table; elsewhere exact and with its offset, so that it can be imported again. */
export function timeColumn<Item>(name: string, zone: string, timeMs: (item: Item) => number | null): Column<Item> {
  const as = (format: (ms: number) => string | null) => (item: Item) => {
    const ms = timeMs(item);
    return ms === null ? null : format(ms);
  };
  const local = as((ms) => formatLocalTime(ms, zone));
  return {
    name,
    value: as((ms) => DateTime.fromMillis(ms, { zone }).toISO({ suppressMilliseconds: true })),
    shown: (item) => local(item) ?? "",
  };
}
