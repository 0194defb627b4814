// Calculates one line's records for a period, with the figures behind them.
import type { Decimal } from "decimal.js";
import { lineRecord, oneTimeRecords } from "./charges.ts";
import { creditsOf } from "./credits.ts";
import type { Direction, Line, LineFacts, Usage } from "./facts.ts";
import { type Limit, limitOf, usageRecords } from "./limits.ts";
import { type Percentile, percentileOf, percentileRecords } from "./percentile.ts";
import { findMonthlyCharge } from "./rates.ts";
import type { BillingRecord } from "./record.ts";
import { type Rulebook, type Rulebooks, rulebookOf } from "./rulebook.ts";
import { spansIn } from "./service.ts";
import { type RightToCancel, rightToCancel, type Verdict, verdictsOf } from "./verdicts.ts";

export interface LineWorking {
  records: BillingRecord[];
  /** In service on at least one day of the period. If false, the count date may still give the line a `line` record. */
  inService: boolean;
  usage: Usage;
  limits: Record<Direction, Limit | null>;
  /** Null unless the line is billed by percentile. */
  percentile: Percentile | null;
  /** The line's rate on its last day in service in the period, before any discount. */
  monthlyCharge: Decimal | null;
  outages: Verdict[];
  rightToCancel: RightToCancel | null;
}

/** Null when the line is not in service in the period, or no rate covers it. */
function monthlyChargeIn(book: Rulebook, line: Line): Decimal | null {
  const span = spansIn(line, book.period).at(-1);
  return (span && findMonthlyCharge(book, line, span)?.monthly) ?? null;
}

/**
 * A short line pays for one month, so its records depend on what the neighbouring periods charge it. `billedBy` gives
 * their rulebooks, if they are billed under other terms than `book`.
 */
export function workLine(
  book: Rulebook,
  facts: LineFacts,
  usage: Usage,
  nowMs: number,
  billedBy?: Rulebooks,
): LineWorking {
  const { line } = facts;
  const books: Rulebooks = (name) =>
    billedBy && name !== book.period.name && book.interpretation.short_line === "once"
      ? billedBy(name)
      : rulebookOf(book.terms, name);
  const inService = spansIn(line, book.period).length > 0;
  const limits = { down: limitOf(book, facts, "down"), up: limitOf(book, facts, "up") };
  const records = inService ? usageRecords(book, facts, usage, limits) : [];
  const percentile = percentileOf(book, usage);
  records.push(...percentileRecords(book, line.id, percentile));
  const credits = creditsOf(book, facts, nowMs);
  for (const { record } of credits) if (record) records.push(record);
  const monthly = lineRecord(book, line, books);
  if (monthly) records.push(monthly);
  if (inService) records.push(...oneTimeRecords(book, line, books));
  return {
    records,
    inService,
    usage,
    limits,
    percentile,
    monthlyCharge: monthlyChargeIn(book, line),
    outages: facts.outages.length > 0 ? verdictsOf(book, facts, credits, nowMs) : [],
    rightToCancel: rightToCancel(book, facts, nowMs),
  };
}
