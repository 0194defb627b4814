import { type Command, InvalidArgumentError } from "commander";
import { layoutOf } from "../../collector/billing/exports/layout.ts";
import { billAsCsv, billAsJson, billOf } from "../../collector/billing/exports/records.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { findStatements, ispsBilled } from "../../collector/billing/statements.ts";
import { hasNothingToBill, ispsWithLines } from "../../collector/ledger/inventory.ts";
import { hasLedger, requireLedger } from "../../collector/ledger/ledger.ts";
import { RECORD_KINDS, type RecordKind } from "../../collector/rules/record.ts";
import { refuseNewLedgerBesideBackups, type Site } from "../../collector/site/site.ts";
import { quote } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import { billAsTable, describeTotal, writeOutput } from "../billing.ts";
import { type Format, formatOption, say } from "../output.ts";
import { withUsage } from "../site.ts";

interface Options {
  period?: string;
  isp?: string;
  kind?: RecordKind[];
  format: Format;
  output?: string;
  unmapped?: boolean;
  closed?: boolean;
  withCorrections?: boolean;
  withAdvance?: boolean;
}

function parseKinds(list: string, earlier: RecordKind[] = []): RecordKind[] {
  const kinds = list.split(",").map((word) => {
    const kind = RECORD_KINDS.find((known) => known === word.trim().toLowerCase());
    if (!kind)
      throw new InvalidArgumentError(`${quote(word)} is not a kind of record. Use ${RECORD_KINDS.join(", ")}.`);
    return kind;
  });
  return [...earlier, ...kinds];
}

function formatOfFile(file = ""): Format {
  return (["csv", "json"] as const).find((format) => file.toLowerCase().endsWith(`.${format}`)) ?? "table";
}

const dataDirOf = ({ settings }: Site) => pathFrom(settings, settings.data_dir);

/**
 * A new site can see what its agreements alone bill, such as minimums, before it has a ledger. Any other bill without a
 * ledger is refused, so that it is not taken for an empty month.
 */
function checkLedgerNeeded(site: Site, isExport: boolean): void {
  if (hasLedger(dataDirOf(site))) return;
  refuseNewLedgerBesideBackups(site.settings);
  const hasAgreedCharges = [...site.isps.values()].some(({ terms }) =>
    terms.stages.some(({ agreement }) => agreement.volume > 0 || agreement.monthly_minimum !== undefined),
  );
  if (isExport || !hasAgreedCharges) requireLedger(dataDirOf(site));
}

export function define(command: Command): void {
  command
    .description("print a period's billing records, open or closed")
    .option("--period <period>", "as 2026-03 (default: each ISP's current period)")
    .option("--isp <id>", "only this ISP")
    .option("--kind <kinds...>", "only these kinds of record, as transfer,credit", parseKinds)
    .option("--with-corrections", "with --kind, also the corrections and waivers of those kinds")
    .option("--closed", "only the ISPs whose records are final; without --period, each one's latest closed period")
    .option("--with-advance", "a month's bill: leave out this period's charges in advance, and add the next period's")
    .addOption(formatOption())
    .option(
      "--output <file>",
      "write to a file, which appears only when complete; .csv or .json sets the default format",
    )
    .option("--unmapped", "use the standard columns and kinds, whatever the export settings say")
    .action(({ period, isp, kind: kinds, format: asked, output, unmapped, ...picks }: Options) =>
      withUsage(
        command,
        async (site) => {
          checkLedgerNeeded(site, picks.closed === true || output !== undefined);
          const format = command.getOptionValueSource("format") === "default" ? formatOfFile(output) : asked;
          const totals = await withSnapshot(site, { nowMs: Date.now() }, async (snapshot) => {
            const bill = billOf(findStatements(snapshot, { ...picks, period, isp, kinds }));
            const layout = layoutOf(unmapped ? {} : site.settings.export);
            await writeOutput({ table: billAsTable, csv: billAsCsv, json: billAsJson }[format](bill, layout), output);
            return bill.totals;
          });
          if (hasNothingToBill(site.ledger))
            say(
              `The ledger in ${dataDirOf(site)} ${hasLedger(dataDirOf(site)) ? "has no lines" : "does not exist"}. Check data_dir.`,
            );
          if (format === "csv" || output) for (const total of totals) say(describeTotal(total));
          for (const id of picks.closed ? ispsBilled(site, isp) : []) {
            if (site.isps.has(id) && !totals.some((total) => total.isp === id))
              say(`${quote(id)} is left out, because its records are not final.`);
          }
          if (kinds?.some((kind) => kind !== "transfer") && !kinds.includes("adjustment") && !picks.withCorrections) {
            say("Corrections and waivers are left out. Add --with-corrections for those of these kinds.");
          }
          if (isp !== undefined) return;
          for (const id of ispsWithLines(site.ledger)) {
            if (site.isps.has(id) || totals.some((total) => total.isp === id)) continue;
            say(`${quote(id)} has lines but is not under isps in the settings, so it is not billed.`);
          }
        },
        "stand in",
      ),
    );
}
