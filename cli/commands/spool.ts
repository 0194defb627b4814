import type { Command } from "commander";
import {
  discardSetAside,
  requeueSetAside,
  type SpooledBatch,
  spooledBatches,
  spoolPaths,
} from "../../agent/delivery/spool-files.ts";
import { commonSections } from "../../config/settings.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { readSettings, settingsFile } from "../settings.ts";

const COLUMNS: Column<SpooledBatch>[] = [
  { name: "file", value: (batch) => batch.name, heading: false },
  { name: "taken", value: ({ firstMs }) => (firstMs === null ? null : new Date(firstMs).toISOString()) },
  { name: "state", value: (batch) => batch.state },
  { name: "readings", value: (batch) => batch.readings, right: true },
  { name: "bytes", value: (batch) => batch.bytes, right: true },
  { name: "cause", value: (batch) => batch.cause },
];

export function define(command: Command): void {
  const paths = () => spoolPaths(readSettings(settingsFile(command), commonSections));
  command.description("manage the readings that this machine's agent has not delivered yet");

  command
    .command("list")
    .description("list the batches that are set aside or queued")
    .addOption(formatOption())
    .action(({ format }: { format: Format }) => printListing(format, COLUMNS, spooledBatches(paths())));

  command
    .command("requeue")
    .description("queue again every batch that was set aside")
    .action(() => say(`Batches queued again: ${requeueSetAside(paths())}.`));

  command
    .command("discard")
    .description("delete every batch that was set aside")
    .action(() => say(`Batches deleted: ${discardSetAside(paths())}.`));
}
