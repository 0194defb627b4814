// What the commands for lines, orders, outages and adjustments share.
import type { Command } from "commander";
import { DateTime } from "luxon";
import type { Row } from "../collector/imports/row.ts";
import { type Fields, readTyped } from "../collector/imports/typed.ts";
import type { Parser } from "../collector/imports/values/value.ts";
import { describeChange } from "../collector/inventory/describe.ts";
import type { Saved } from "../collector/inventory/entry-store.ts";
import { lineNamed } from "../collector/inventory/lines.ts";
import type { Owners } from "../collector/ledger/listings.ts";
import { formatLocalTime } from "../collector/rules/calendar.ts";
import { ispNamed, type Site } from "../collector/site/site.ts";
import { type Column, type Format, formatOption, say } from "./output.ts";

/** Reads flags as the cells of a file are read. The flag for a column has the column's name. */
export function fromFlags<Value>(site: Site, fields: Fields, read: (row: Row) => Value | undefined): Value {
  return readTyped(site, fields, read, Date.now());
}

export function fromFlag<Value>(site: Site, name: string, text: string, parser: Parser<Value>): Value;
export function fromFlag<Value>(
  site: Site,
  name: string,
  text: string | undefined,
  parser: Parser<Value>,
): Value | undefined;
export function fromFlag<Value>(site: Site, name: string, text: string | undefined, parser: Parser<Value>) {
  return text === undefined ? undefined : fromFlags(site, { [name]: text }, (row) => row.need(name, parser));
}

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

/** A mistyped id would otherwise look like an empty list. */
export function checkOwners(site: Site, { isp, line }: Owners): void {
  if (isp !== undefined) ispNamed(site, isp);
  if (line !== undefined) lineNamed(site, line);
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
