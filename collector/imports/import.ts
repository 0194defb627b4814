// Imports a file atomically. Rows are read, staged and reviewed first, then priced, and only then stored.

import { basename } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { codeOf, Failure } from "../../common/failure.ts";
import type { PeriodCorrected } from "../billing/closed-effect.ts";
import { type Author, hasActionsSince, latestAuditId } from "../ledger/audit.ts";
import { ispsWithStatements } from "../ledger/statements.ts";
import { catchUp } from "../readings/catch-up.ts";
import { type Day, dayAt } from "../rules/calendar.ts";
import type { DateOrder } from "../site/sections/imports.ts";
import type { Site } from "../site/site.ts";
import { Faults } from "./faults.ts";
import { headerNotes } from "./files/header.ts";
import { openTable } from "./files/open.ts";
import { type Source, withFile } from "./files/source.ts";
import type { Table } from "./files/table.ts";
import type { Batch, Effect, Review } from "./kinds/kind.ts";
import { type ImportKind, KINDS } from "./kinds/kinds.ts";
import { alarmIfMissing } from "./kinds/lines-as-of.ts";
import { priceImport } from "./pricing.ts";
import { finishImport, type Import, storeImport } from "./storing.ts";
import { takeRows } from "./take-rows.ts";
import { readField } from "./typed.ts";
import { day } from "./values/dates.ts";
import { DayOrder } from "./values/day-order.ts";

export const IMPORT_KINDS = ["lines", "readings", "orders", "outages", "adjustments", "charges"] as const;
export type { ImportKind };

const SLICE_ROWS = 2000;
const MAX_REVIEWS = 5;

export const ONLY_LINES_HAVE_A_DATE = {
  place: "as-of",
  cause: "only a file of lines has such a date",
  remedy: "Leave it out",
};

interface ImportOptions {
  /** Reports what would change, without changing anything. */
  dryRun?: boolean;
  /** Overrides the `date_order` setting for this file. */
  dateOrder?: DateOrder;
  /** For lines: the file is the state on this date, which may be `today`. */
  asOf?: string;
  encoding?: string;
  sheet?: string;
  /** The reason recorded in the audit trail. The default names the file. */
  reason?: string;
  /** Called once the file is known to be sound, before the ledger is locked. It can throw to stop the import. */
  onReviewed?(effect: Effect): void;
  /** `share` runs from 0 to 1 in each step. */
  onProgress?(step: "reading" | "checking" | "pricing" | "storing" | "metering", share: number): void;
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
    const columns = {
      ...KINDS[kind].columns,
      titles: kind === "lines" ? site.settings.import.lines.columns : undefined,
    };
    const table = await openTable({ ...file, columns, encoding, sheet, onProgress });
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

function readAsOf(site: Site, kind: ImportKind, text: string | undefined, nowMs: number): Day | undefined {
  if (text !== undefined && kind !== "lines") throw new Failure(ONLY_LINES_HAVE_A_DATE);
  return text === "today" ? dayAt(nowMs, site.zone) : readField(site, "as-of", text, day);
}

async function importTable(
  site: Site,
  kind: ImportKind,
  table: Table,
  file: string,
  author: Author,
  options: ImportOptions,
): Promise<ImportSummary> {
  const asOf = readAsOf(site, kind, options.asOf, author.nowMs);
  const { dryRun = false, reason = `imported from ${basename(file)}${asOf ? ` as of ${asOf}` : ""}` } = options;
  const dayOrder = new DayOrder(site.settings.date_order, options.dateOrder);
  const conventions = { site, nowMs: author.nowMs, dayOrder, ...table.dialect };
  const begin = () => KINDS[kind].begin(site, author, { header: table.header, asOf });
  let [batch, faults] = [begin(), new Faults(file)];
  try {
    let rows = await takeRows(table, conventions, batch, faults);
    if (dayOrder.misread()) {
      batch.close();
      [batch, faults] = [begin(), new Faults(file)];
      rows = await takeRows(table, conventions, batch, faults);
    }
    const undecided = dayOrder.undecided();
    for (const { at, ...problem } of undecided) faults.add(at, problem);
    // Stop before the review: with guessed dates, it would report problems that do not exist.
    if (undecided.length > 0 || faults.full) faults.throwIfAny();

    const { effect, corrections } = await reviewAndStore(site, { kind, author, reason }, batch, faults, rows, options);
    if (asOf && !dryRun) alarmIfMissing(site, effect.missing ?? [], asOf, author.nowMs);
    const notes = [...table.notes, ...dayOrder.notes(), ...headerNotes(table.header), ...effect.notes];
    if (rows === 0) notes.push("The file has a header and no rows.");
    return { kind, file, dryRun, rows, ...effect, notes, corrections };
  } finally {
    batch.close();
  }
}

/** Starts again if what the rows were checked against has changed before they could be accepted. */
async function reviewAndStore(
  site: Site,
  request: Import,
  batch: Batch,
  faults: Faults,
  rows: number,
  { dryRun, onReviewed, onProgress }: ImportOptions,
): Promise<{ effect: Effect; corrections: PeriodCorrected[] }> {
  const { ledger } = site;
  const kind = KINDS[request.kind];
  const meterQueued = () => catchUp(site, { onProgress: (done, total) => onProgress?.("metering", done / total) });
  for (let reviews = 0; reviews < MAX_REVIEWS; reviews++) {
    await finishImport(site);
    const reviewedAt = latestAuditId(ledger);
    const effect = await reviewInSlices(site, batch.review(faults), (done) => onProgress?.("checking", done / rows));
    faults.throwIfAny();
    onReviewed?.(effect);
    let corrections: PeriodCorrected[] = [];
    if (effect.added + effect.changed === 0) return { effect, corrections };
    const isCurrent = () => !hasActionsSince(ledger, reviewedAt, kind.reviewedAgainst);
    if (ispsWithStatements(ledger).length > 0) {
      // Ports that were already waiting to be metered again must not count toward this file's corrections.
      await meterQueued();
      if (!isCurrent()) continue;
      corrections = await priceImport(site, kind, batch.toStore(), request.author, (share) =>
        onProgress?.("pricing", share),
      );
    }
    if (dryRun) return { effect, corrections };
    if (await storeImport(site, request, batch.toStore(), isCurrent, (share) => onProgress?.("storing", share))) {
      await meterQueued();
      return { effect, corrections };
    }
  }
  const cause = `the ledger was edited during each of ${MAX_REVIEWS} checks of the file, so nothing was imported`;
  throw new Failure({ cause, remedy: "Import it when nobody else is editing, or split it" }, "conflict");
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
