import { resolve } from "node:path";
import type { Command } from "commander";
import type { Decimal } from "decimal.js";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { type Trial, type TrialRow, tryTerms } from "../../collector/billing/trial.ts";
import { readField } from "../../collector/imports/typed.ts";
import { period } from "../../collector/imports/values/dates.ts";
import { isPath, parseTariffName } from "../../collector/site/tariffs.ts";
import { Figure } from "../../common/csv.ts";
import { Failure } from "../../common/failure.ts";
import { formatMoney } from "../../common/units.ts";
import { type Column, type Format, formatOption, printListing } from "../output.ts";
import { withUsage } from "../site.ts";

function moneyColumn(name: string, amount: (row: TrialRow) => Decimal): Column<TrialRow> {
  return {
    name,
    value: (row) => new Figure(amount(row).toFixed(2)),
    shown: (row) => formatMoney(amount(row)),
    right: true,
  };
}

const COLUMNS: Column<TrialRow>[] = [
  { name: "isp", value: (row) => row.isp },
  { name: "kind", value: (row) => row.kind },
  moneyColumn("current", (row) => row.current),
  moneyColumn("tried", (row) => row.tried),
  moneyColumn("difference", (row) => row.difference),
];

export function define(command: Command): void {
  command
    .description("price a period under another tariff or interpretation, and show the difference; nothing is stored")
    .requiredOption("--period <period>", "such as 2026-03")
    .option("--isp <id>", "only this ISP")
    .option("--tariff <name>", "a shipped tariff, or the path of a tariff file")
    .option(
      "--interpretation <key=value>",
      "another answer to an open question; may be repeated",
      (pair: string, earlier: string[] = []) => [...earlier, pair],
    )
    .addOption(formatOption())
    .action((options: Trial & { format: Format }) =>
      withUsage(command, async (site) => {
        const name = options.tariff === undefined ? undefined : parseTariffName(options.tariff);
        const tariff = name !== undefined && isPath(name) ? resolve(name) : name;
        const trial = { ...options, tariff, period: readField(site, "period", options.period, period) };
        const { rows, unpriced } = await withSnapshot(site, { nowMs: Date.now() }, (snapshot) =>
          tryTerms(snapshot, trial),
        );
        await printListing(options.format, COLUMNS, rows);
        const problems = unpriced.flatMap(({ isp, failure }) =>
          failure.problems.map((problem) => ({ ...problem, place: `${isp} is left out` })),
        );
        if (problems.length > 0) throw new Failure(problems);
      }),
    );
}
