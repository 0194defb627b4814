import { createInterface } from "node:readline/promises";
import { type Command, Option } from "commander";
import { closePeriod, notEndedProblem, planClosing } from "../../collector/billing/close.ts";
import type { Concern } from "../../collector/billing/concerns.ts";
import { controlTotal } from "../../collector/billing/exports/totals.ts";
import { describeGroup, type Review, reviewPeriod } from "../../collector/billing/review.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { counted } from "../../collector/rules/wording.ts";
import { describeProblem, Failure } from "../../common/failure.ts";
import { describeTotal } from "../billing.ts";
import { type Column, type Format, formatOption, print, printable, printListing, say } from "../output.ts";
import { author, withUsage } from "../site.ts";

interface Options {
  period: string;
  isp?: string;
  dryRun?: boolean;
  yes?: boolean;
  format: Format;
}

/** The table shows at most this many concerns of each kind. CSV and JSON list them all. */
const MAX_CONCERNS_SHOWN = 10;

const COLUMNS: Column<Concern & { isp: string; period: string }>[] = (
  ["isp", "period", "kind", "line", "reference", "detail"] as const
).map((name) => ({ name, value: (row) => row[name] }));

export function define(command: Command): void {
  command
    .description("review a period that has ended, and freeze its records")
    .requiredOption("--period <period>", "as 2026-03")
    .option("--isp <id>", "only this ISP")
    .option("--dry-run", "show the review and close nothing")
    .addOption(new Option("-y, --yes", "do not ask, even on a terminal").conflicts("dryRun"))
    .addOption(formatOption())
    .action(({ period, isp, dryRun, yes, format }: Options) =>
      withUsage(command, async (site) => {
        const nowMs = Date.now();
        const { due, notEnded, alreadyClosed } = planClosing(site, { period, isp }, nowMs);
        for (const closed of alreadyClosed)
          say(`${describeTotal(controlTotal(closed, closed.totals))}. It was closed already, so nothing changes.`);
        for (const early of notEnded) say(describeProblem(notEndedProblem(site, early)));
        const maxConcerns = format === "table" ? MAX_CONCERNS_SHOWN : Number.POSITIVE_INFINITY;
        const reviews = await withSnapshot(site, { nowMs }, async (snapshot) => {
          const all: Review[] = [];
          for (const each of due) all.push(await reviewPeriod(snapshot, each.isp, each.period, maxConcerns));
          return all;
        });
        await (format === "table"
          ? print(reviews.flatMap(reviewLines))
          : printListing(format, COLUMNS, reviews.flatMap(rowsOf)));
        if (due.length === 0) return;
        if (dryRun) return say("Nothing was closed: this was a dry run.");
        if (!yes && process.stdin.isTTY && process.stderr.isTTY) {
          await confirm(`Close ${period} for ${counted(due.length, "ISP")}? It cannot be reopened. [y/N] `);
        }
        const reviewed = { period, isp, endedByMs: nowMs };
        for (const closed of await closePeriod(site, reviewed, author())) {
          const dispute = closed.closed?.dispute
            ? ` The last day to dispute it is ${closed.closed.dispute.lastDay}.`
            : "";
          say(`${describeTotal(controlTotal(closed, closed.totals))}.${dispute}`);
        }
      }),
    );
}

function rowsOf({ total: { isp, period }, groups }: Review) {
  return groups.flatMap((group) => group.concerns.map((concern) => ({ isp, period, ...concern })));
}

function reviewLines({ total, groups }: Review): string[] {
  const lines = groups.flatMap((group) => [
    `  ${describeGroup(group)}. ${group.remedy}.`,
    ...group.concerns.map(({ line, detail }) => `    ${line === null ? "" : `${line}: `}${detail}`),
    ...(group.count > group.concerns.length
      ? [`    ... and ${group.count - group.concerns.length} more; --dry-run --format csv lists all`]
      : []),
  ]);
  return [describeTotal(total), ...(lines.length > 0 ? lines : ["  Nothing needs review."])].map(
    (line) => `${printable(line)}\n`,
  );
}

async function confirm(question: string): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((answered) => {
    // Ctrl-C and Ctrl-D close the prompt without an answer.
    terminal
      .once("close", () => answered(""))
      .question(question)
      .then(answered, () => answered(""));
  });
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim()))
    throw new Failure({ cause: "nothing was closed", remedy: "Answer y to close the period" });
}
