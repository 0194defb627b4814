// Imports a file atomically. Rows are read, staged and reviewed first, and the ledger is locked only to store them.

import { basename } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { codeOf, Failure, quote } from "../../common/failure.ts";
import { type PeriodCorrected, withClosedEffect } from "../billing/closed-effect.ts";
import { type Author, latestAuditId } from "../ledger/audit.ts";
import { writeInBulk } from "../ledger/bulk.ts";
import { ispsWithStatements } from "../ledger/statements.ts";
import { catchUp } from "../readings/catch-up.ts";
import type { DateOrder } from "../site/sections/imports.ts";
import type { Site } from "../site/site.ts";
import { Faults } from "./faults.ts";
import { openTable } from "./files/open.ts";
import { type Source, withFile } from "./files/source.ts";
import type { Table } from "./files/table.ts";
import { adjustments } from "./kinds/adjustments.ts";
import { charges } from "./kinds/charges.ts";
import type { Effect, Review } from "./kinds/kind.ts";
import { lines } from "./kinds/lines.ts";
import { orders } from "./kinds/orders.ts";
import { outages } from "./kinds/outages.ts";
import { readings } from "./kinds/readings.ts";
import { takeRows } from "./take-rows.ts";
import { DayOrder } from "./values/day-order.ts";

export const IMPORT_KINDS = ["lines", "readings", "orders", "outages", "adjustments", "charges"] as const;
export type ImportKind = (typeof IMPORT_KINDS)[number];

const KINDS = { lines, readings, orders, outages, adjustments, charges };
const SLICE_ROWS = 2000;

interface ImportOptions {
  /** Reports what would change, without changing anything. */
  dryRun?: boolean;
  /** Overrides the `date_order` setting for this file. */
  dateOrder?: DateOrder;
  encoding?: string;
  sheet?: string;
  /** The reason recorded in the audit trail. The default names the file. */
  reason?: string;
  /** Called once the file is known to be sound, before the ledger is locked. It can throw to stop the import. */
  onReviewed?(effect: Effect): void;
  /** `share` runs from 0 to 1 in each step. */
  onProgress?(step: "reading" | "checking" | "storing" | "metering", share: number): void;
}

export interface ImportSummary extends Effect {
  kind: ImportKind;
  file: string;
  dryRun: boolean;
  rows: number;
  /** By how much the file corrects each closed period, or would. */
  corrections: PeriodCorrected[];
}

/** If the file has problems, throws a `Failure` that lists them, and changes nothing. */
export function importFile(
  site: Site,
  kind: ImportKind,
  source: Source,
  author: Author,
  options: ImportOptions = {},
): Promise<ImportSummary> {
  return withFile(source, async (file) => {
    const { encoding, sheet } = options;
    const onProgress = (share: number) => options.onProgress?.("reading", share);
    const table = await openTable({ ...file, columns: KINDS[kind].columns, encoding, sheet, onProgress });
    try {
      return await importTable(site, kind, table, file.name, author, options);
    } finally {
      table.close();
    }
  }).catch(explainFullDisk);
}

/** The ledger turns its own disk errors into a `Failure`, so a raw disk error here came from the temporary files. */
function explainFullDisk(error: unknown): never {
  if (!/^(ENOSPC|SQLITE_(FULL|IOERR|CANTOPEN))/.test(codeOf(error) ?? "")) throw error;
  const cause = "the folder for temporary files is full or cannot be written, so nothing was imported";
  throw new Failure({ cause, remedy: "Free some space there, or name another folder in TMPDIR" }, "unavailable");
}

async function importTable(
  site: Site,
  kind: ImportKind,
  table: Table,
  file: string,
  author: Author,
  options: ImportOptions,
): Promise<ImportSummary> {
  const { dryRun = false, reason = `imported from ${basename(file)}`, onProgress } = options;
  const dayOrder = new DayOrder(site.settings.date_order, options.dateOrder);
  const conventions = { site, nowMs: author.nowMs, dayOrder, ...table.dialect };
  let [batch, faults] = [KINDS[kind].begin(site, author), new Faults(file)];
  try {
    let rows = await takeRows(table, conventions, batch, faults);
    if (dayOrder.misread()) {
      batch.close();
      [batch, faults] = [KINDS[kind].begin(site, author), new Faults(file)];
      rows = await takeRows(table, conventions, batch, faults);
    }
    const undecided = dayOrder.undecided();
    for (const { at, ...problem } of undecided) faults.add(at, problem);
    // Stop before the review: with guessed dates, it would report problems that do not exist.
    if (undecided.length > 0 || faults.full) faults.throwIfAny();

    const reviewedAt = latestAuditId(site.ledger);
    let effect = await reviewInSlices(site, batch.review(faults), (done) => onProgress?.("checking", done / rows));
    faults.throwIfAny();
    options.onReviewed?.(effect);
    const meterQueued = () => catchUp(site, { onProgress: (done, total) => onProgress?.("metering", done / total) });
    const store = () => {
      const reviewed = latestAuditId(site.ledger) === reviewedAt ? effect : reviewAtOnce(batch.review(faults));
      faults.throwIfAny();
      return batch.apply(reviewed, reason, (done) => {
        if (done % SLICE_ROWS === 0) onProgress?.("storing", done / (reviewed.added + reviewed.changed));
      });
    };
    let corrections: PeriodCorrected[] = [];
    // A dry run stores the rows too, and undoes it, because only that shows what they do to closed periods.
    if (effect.added + effect.changed > 0 && (!dryRun || ispsWithStatements(site.ledger).length > 0)) {
      // Ports that were already waiting to be metered again must not count toward this file's corrections.
      await meterQueued();
      const stored = writeInBulk(site.ledger, () => withClosedEffect(site, { nowMs: author.nowMs, dryRun }, store));
      [effect, corrections] = [stored.result, stored.corrections];
      await meterQueued();
    }
    const notes = [...table.notes, ...dayOrder.notes(), ...ignored(table), ...effect.notes];
    if (rows === 0) notes.push("The file has a header and no rows.");
    return { kind, file, dryRun, rows, ...effect, notes, corrections };
  } finally {
    batch.close();
  }
}

/** Advances the review by `rows` rows, or to its end. */
function advance(review: Review, rows: number): IteratorResult<number, Effect> {
  let step = review.next();
  for (let taken = 1; !step.done && taken < rows; taken++) step = review.next();
  return step;
}

async function reviewInSlices({ ledger }: Site, review: Review, onRows: (rows: number) => void): Promise<Effect> {
  for (;;) {
    const step = ledger.read(() => advance(review, SLICE_ROWS));
    if (step.done) return step.value;
    onRows(step.value);
    await breathe();
  }
}

/**
 * Runs a whole review without yielding. Used under the write lock, if the inventory changed during the first review.
 */
function reviewAtOnce(review: Review): Effect {
  let step = review.next();
  while (!step.done) step = review.next();
  return step.value;
}

function ignored({ header }: Table): string[] {
  return header.ignored.length === 0 ? [] : [`Columns ignored: ${header.ignored.slice(0, 20).map(quote).join(", ")}.`];
}
