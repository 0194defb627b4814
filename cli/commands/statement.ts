import { type Command, Option } from "commander";
import { statementsAsHtml } from "../../collector/billing/exports/statement-page.ts";
import { describeAmount } from "../../collector/billing/exports/wording.ts";
import { listPeriods, type PeriodStatus } from "../../collector/billing/overview.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { findStatements } from "../../collector/billing/statements.ts";
import { Figure } from "../../common/csv.ts";
import { writeOutput } from "../billing.ts";
import { type Column, type Format, formatOption, printListing, say } from "../output.ts";
import { withUsage } from "../site.ts";

interface Options {
  period?: string;
  isp?: string;
  summary?: boolean;
  withAdvance?: boolean;
  output?: string;
  list?: boolean;
  format: Format;
}

const COLUMNS: Column<PeriodStatus>[] = [
  { name: "isp", value: (row) => row.isp },
  { name: "period", value: (row) => row.period.name },
  { name: "first_day", value: (row) => row.period.first },
  { name: "last_day", value: (row) => row.period.last },
  { name: "status", value: (row) => row.status },
  { name: "count", heading: "records", value: (row) => row.totals?.count ?? null, right: true },
  {
    name: "amount",
    value: ({ totals }) => totals && new Figure(totals.amount),
    shown: ({ totals }) => (totals ? describeAmount(totals.amount) : ""),
    right: true,
  },
  { name: "closed_on", value: (row) => row.closed?.day ?? null },
  { name: "closed_by", value: (row) => row.closed?.by ?? null },
  { name: "dispute_by", value: (row) => row.closed?.dispute?.lastDay ?? null },
  { name: "waiting_for", value: (row) => row.waitingFor },
  {
    name: "in_advance",
    value: ({ advance }) => advance && new Figure(advance.totals.amount),
    shown: ({ advance }) => (advance ? describeAmount(advance.totals.amount) : ""),
    right: true,
  },
];

const PAGE_OPTIONS = ["period", "summary", "withAdvance", "output"];

export function define(command: Command): void {
  command
    .description("write a period's printable statement as HTML, or list the periods")
    .option("--period <period>", "as 2026-03 (default: each ISP's current period)")
    .option("--isp <id>", "only this ISP (default: all, each starting a new sheet)")
    .option("--summary", "leave out the records and keep their sums")
    .option("--with-advance", "a month's bill: leave out this period's charges in advance, and add the next period's")
    .option("--output <file>", "write to a file, which appears only when complete")
    .addOption(new Option("--list", "list the periods, with status and closed totals").conflicts(PAGE_OPTIONS))
    .addOption(formatOption().conflicts(PAGE_OPTIONS))
    .action(({ period, isp, summary, withAdvance, output, list, format }: Options) =>
      withUsage(command, async (site) => {
        const nowMs = Date.now();
        if (list || command.getOptionValueSource("format") === "cli") {
          return printListing(format, COLUMNS, listPeriods(site, { isp }, nowMs));
        }
        await withSnapshot(site, { nowMs }, async (snapshot) => {
          const statements = findStatements(snapshot, { period, isp, withAdvance });
          await writeOutput(statementsAsHtml(statements, { summary }), output);
          const isps = new Set(statements.map(({ heading }) => heading.isp)).size;
          if (isps > 1) say(`This page holds ${isps} ISPs' statements. Use --isp for one to send out.`);
        });
      }),
    );
}
