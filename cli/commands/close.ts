import type { Command } from "commander";
import { billInAdvance, planAdvance } from "../../collector/billing/advance.ts";
import {
  closePeriod,
  type IspPeriod,
  notEndedProblem,
  planClosing,
  type Reviewer,
} from "../../collector/billing/close.ts";
import type { Concern } from "../../collector/billing/concerns.ts";
import { controlTotal } from "../../collector/billing/exports/totals.ts";
import { describeGroup, type Review, reviewPeriod } from "../../collector/billing/review.ts";
import { withSnapshot } from "../../collector/billing/snapshot.ts";
import { statementParts } from "../../collector/billing/statement-parts.ts";
import type { Heading, Totals } from "../../collector/ledger/statements.ts";
import { counted } from "../../collector/rules/wording.ts";
import type { Site } from "../../collector/site/site.ts";
import { describeProblem } from "../../common/failure.ts";
import { describeTotal } from "../billing.ts";
import { confirm, willAsk, yesOption } from "../confirm.ts";
import { type Column, type Format, formatOption, print, printable, printListing, say } from "../output.ts";
import { author, withUsage } from "../site.ts";

interface Options {
  period: string;
  isp?: string;
  advance?: boolean;
  again?: boolean;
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
    .option("--advance", "freeze only the recurring charges, once the period has begun or its lines are counted")
    .option("--again", "after a restore, allow other figures than those that were billed before it")
    .option("--dry-run", "show the review and close nothing")
    .addOption(yesOption())
    .addOption(formatOption())
    .action((options: Options) => withUsage(command, (site) => (options.advance ? advance : close)(site, options)));
}

async function close(site: Site, options: Options): Promise<void> {
  const { period, isp, again } = options;
  const nowMs = Date.now();
  const { due, notEnded, alreadyClosed } = planClosing(site, { period, isp }, nowMs);
  for (const closed of alreadyClosed) say(`${describeFrozen(closed)}. It was closed already, so nothing changes.`);
  for (const early of notEnded) say(describeProblem(notEndedProblem(site, early)));
  const question = `Close ${period} for ${counted(due.length, "ISP")}? It cannot be reopened.`;
  const reviewer = reviewerFor(options, question);
  if (options.dryRun || due.length === 0) await reviewAlone(site, due, reviewer, nowMs);
  else sayFrozen(await closePeriod(site, { period, isp, again, endedByMs: nowMs }, author(), undefined, reviewer));
}

async function advance(site: Site, options: Options): Promise<void> {
  const { period, isp, again } = options;
  const nowMs = Date.now();
  const { due, left, alreadyFrozen } = planAdvance(site, { period, isp }, nowMs);
  for (const frozen of alreadyFrozen) say(`${describeFrozen(frozen)}. It was frozen already, so nothing changes.`);
  for (const problem of left) say(describeProblem(problem));
  const question = `Freeze the recurring charges of ${period} for ${counted(due.length, "ISP")}? It cannot be undone.`;
  await reviewAlone(site, due, reviewerFor(options, question), nowMs);
  if (!options.dryRun && due.length > 0)
    sayFrozen(await billInAdvance(site, { period, isp, again, endedByMs: nowMs }, author()));
}

/** Prints the reviews, and asks `question` of a person at a terminal. */
function reviewerFor(options: Options, question: string): Reviewer {
  const { format, dryRun, advance } = options;
  const maxConcerns = format === "table" ? MAX_CONCERNS_SHOWN : Number.POSITIVE_INFINITY;
  const reviews: Review[] = [];
  return {
    async review(snapshot, { isp, period }, parts) {
      reviews.push(await reviewPeriod(snapshot, isp, period, maxConcerns, advance ? "advance" : undefined, parts));
    },
    async approve() {
      await (format === "table"
        ? print(reviews.flatMap(reviewLines))
        : printListing(format, COLUMNS, reviews.flatMap(rowsOf)));
      if (reviews.length > 0 && dryRun) say("Nothing was closed: this was a dry run.");
      else if (reviews.length > 0 && willAsk(options))
        await confirm(question, { cause: "nothing was closed", remedy: "Answer y to close the period" });
      return Date.now();
    },
  };
}

async function reviewAlone(site: Site, due: IspPeriod[], reviewer: Reviewer, nowMs: number): Promise<void> {
  await withSnapshot(site, { nowMs }, async (snapshot) => {
    for (const each of due) await reviewer.review(snapshot, each, statementParts(snapshot, each.isp, each.period));
  });
  await reviewer.approve();
}

type Frozen = Heading & { totals: Totals };

function describeFrozen(frozen: Frozen): string {
  return describeTotal(controlTotal(frozen, frozen.totals));
}

function sayFrozen(all: Frozen[]): void {
  for (const frozen of all) {
    const dispute = frozen.closed?.dispute;
    say(`${describeFrozen(frozen)}.${dispute ? ` The last day to dispute it is ${dispute.lastDay}.` : ""}`);
  }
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
