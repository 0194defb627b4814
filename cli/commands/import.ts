import { stat } from "node:fs/promises";
import { Argument, type Command } from "commander";
import { describeCorrected } from "../../collector/billing/closed-effect.ts";
import {
  IMPORT_KINDS,
  type ImportKind,
  type ImportSummary,
  importFile,
  ONLY_LINES_HAVE_A_DATE,
} from "../../collector/imports/import.ts";
import { describeChange } from "../../collector/inventory/describe.ts";
import { ispsWithStatements } from "../../collector/ledger/statements.ts";
import { counted } from "../../collector/rules/wording.ts";
import { parseDateOrder } from "../../collector/site/sections/imports.ts";
import { Failure } from "../../common/failure.ts";
import { toJson } from "../../common/json.ts";
import { groupDigits } from "../../common/units.ts";
import { confirm, willAsk, yesOption } from "../confirm.ts";
import { importDevices } from "../devices/importing.ts";
import { sayCorrected } from "../editing.ts";
import { print, printable, say, textOrJsonOption } from "../output.ts";
import { progressBar } from "../progress.ts";
import { settingsFile } from "../settings.ts";
import { author, withNewSite } from "../site.ts";

interface Options {
  dryRun?: boolean;
  yes?: boolean;
  dateOrder?: string;
  asOf?: string;
  encoding?: string;
  sheet?: string;
  reason?: string;
  format: "text" | "json";
}

function* summaryLines(summary: ImportSummary, zone: string): Generator<string> {
  const { kind, file, dryRun, added, changed, unchanged, skipped, repeated, changes } = summary;
  const would = dryRun ? "would be " : "";
  // A list as of a date is loaded unattended, so its log says what changed.
  const shown = dryRun ? changes : changes.filter(({ outcome }) => summary.missing && outcome === "changed");
  for (const { outcome, id, before, after } of shown) {
    yield `${outcome === "added" ? "add" : "change"} ${id}: ${describeChange(before, after, zone)}`;
  }
  const more = (dryRun ? added : 0) + changed - shown.length;
  if (shown.length > 0 && more > 0) yield `... and ${groupDigits(more)} more`;
  for (const each of summary.corrections) yield `${describeCorrected(each, dryRun ? "would be" : "is")}.`;
  const parts =
    kind === "readings"
      ? [`${would}stored`, `${groupDigits(skipped)} skipped`]
      : [`${would}added`, `${groupDigits(changed)} ${would}changed`, `${groupDigits(unchanged)} unchanged`];
  if (summary.missing?.length) parts.push(`${groupDigits(summary.missing.length)} missing from the file`);
  if (repeated > 0) parts.push(`${counted(repeated, "repeated row")} skipped`);
  yield `${file}: ${counted(added, kind.slice(0, -1))} ${parts.join(", ")}.${dryRun ? " This was a dry run: nothing was changed." : ""}`;
}

export function define(command: Command): void {
  command
    .description("import a CSV or .xlsx file: all of it, or none of it")
    .addArgument(new Argument("<kind>", "what the file holds").choices([...IMPORT_KINDS, "devices"]))
    .argument("<file>", "the file, or - for standard input")
    .option("--dry-run", "check the file, and say what would change and by how much closed periods would be corrected")
    .addOption(yesOption())
    .option("--as-of <date>", "for lines: the file is the state on this date, or today, and earlier history stays")
    .option("--date-order <order>", "month-first or day-first, for dates such as 3/4/2026")
    .option("--encoding <name>", "for text that is not UTF-8, UTF-16 or Windows-1252")
    .option("--sheet <name>", "the sheet of a workbook")
    .option("--reason <text>", "why, for the audit trail")
    .addOption(textOrJsonOption())
    .action((kind: ImportKind | "devices", file: string, { format, ...options }: Options) => {
      const source = file === "-" ? { name: "standard input", content: process.stdin } : file;
      if (options.asOf !== undefined && kind === "devices") throw new Failure(ONLY_LINES_HAVE_A_DATE);
      if (kind === "devices") return importDevices(settingsFile(command), source, { ...options, format });
      return withNewSite(command, async (site) => {
        const dateOrder = options.dateOrder === undefined ? undefined : parseDateOrder(options.dateOrder);
        const bar = progressBar();
        const run = (dryRun?: boolean) =>
          importFile(site, kind, source, author(), { ...options, dryRun, dateOrder, onProgress: bar.show }).finally(
            bar.clear,
          );
        // A pipe can be read only once, so it cannot be tried first.
        const isFile = file !== "-" && (await stat(file).catch(() => undefined))?.isFile();
        if (!options.dryRun && isFile && willAsk(options) && ispsWithStatements(site.ledger).length > 0) {
          const { corrections } = await run(true);
          sayCorrected(corrections, "would be");
          if (corrections.length > 0)
            await confirm("Import it?", { cause: "nothing was imported", remedy: "Answer y to import the file" });
        }
        const summary = await run(options.dryRun);
        const { dryRun, changes: _, ...counts } = summary;
        const corrections = summary.corrections.map(({ isp, period, shownIn, records, amount, charged }) => {
          return { isp, period, shown_in: shownIn, records, amount: amount.toFixed(2), charged: charged.toFixed(2) };
        });
        if (format === "json") return print([`${toJson({ ...counts, corrections, dry_run: dryRun }, 2)}\n`]);
        for (const note of summary.notes) say(note);
        return print([...summaryLines(summary, site.zone)].map((line) => `${printable(line)}\n`));
      });
    });
}
