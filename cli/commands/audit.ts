import type { Command } from "commander";
import { readField } from "../../collector/imports/typed.ts";
import { day } from "../../collector/imports/values/dates.ts";
import { count } from "../../collector/imports/values/figures.ts";
import { describeChange } from "../../collector/inventory/describe.ts";
import { type AuditFilter, type ListedChange, listAudit } from "../../collector/ledger/listings.ts";
import { startOfDay } from "../../collector/rules/calendar.ts";
import { timeColumn } from "../entries.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { withSite } from "../site.ts";

const DEFAULT_LIMIT = 100;
const MAX_CHANGE_CHARACTERS = 160;

function columns(zone: string): Column<ListedChange>[] {
  const change = ({ before, after }: ListedChange) =>
    describeChange(JSON.parse(before ?? "null"), JSON.parse(after ?? "null"), zone);
  const shortened = (text: string) =>
    text.length > MAX_CHANGE_CHARACTERS ? `${text.slice(0, MAX_CHANGE_CHARACTERS)}…` : text;
  return [
    { name: "id", value: (entry) => entry.id, right: true },
    timeColumn("time", zone, (entry) => entry.timeMs),
    { name: "actor", value: (entry) => entry.actor },
    { name: "action", value: (entry) => entry.action },
    { name: "subject", value: (entry) => entry.subject },
    { name: "isp", value: (entry) => entry.isp },
    { name: "line", value: (entry) => entry.line },
    { name: "reason", value: (entry) => entry.reason },
    { name: "change", value: change, shown: (entry) => shortened(change(entry)) },
    { name: "before", value: (entry) => entry.before, heading: false },
    { name: "after", value: (entry) => entry.after, heading: false },
  ];
}

export function define(command: Command): void {
  command
    .description("list who changed what, newest first")
    .option("--isp <id>", "only changes for this ISP")
    .option("--line <id>", "only changes for this line")
    .option("--action <action>", "such as order, or line.changed")
    .option("--subject <id>", "only changes to the item with this id")
    .option("--actor <name>", "only changes by this person or policy")
    .option("--since <date>", "only changes on or after this day")
    .option("--limit <count>", "the maximum number of entries; 0 for all", String(DEFAULT_LIMIT))
    .addOption(formatOption())
    .action((options: AuditFilter & { since?: string; limit: string; format: Format }) =>
      withSite(command, async (site) => {
        const since = readField(site, "since", options.since, day);
        const limit = readField(site, "limit", options.limit, count(Number.MAX_SAFE_INTEGER));
        const filter = { ...options, sinceMs: since === undefined ? undefined : startOfDay(since, site.zone) };
        let [listed, more] = [0, false];
        function* entries() {
          for (const entry of listAudit(site.ledger, filter)) {
            more = limit > 0 && ++listed > limit;
            if (more) return;
            yield entry;
          }
        }
        await printListing(options.format, columns(site.zone), entries());
        if (more) say(`These are the newest ${limit} entries. Add --limit 0 for all.`);
      }),
    );
}
