// Fetches with GET the rows that a walk left out of a column: those around a bad cell, and those past a hole at which
// the device leaves the column.
import { type Column, emptyColumn, isInGap, loseCell, lossIn, positionOf, sortColumn, type Walk } from "./column.ts";
import type { Link } from "./link.ts";
import type { Omissions } from "./quirks.ts";
import { getCells } from "./rows.ts";

/** Most columns simply lack some rows. So only this many of them are tried, and the rest only if one has a value. */
const SAMPLE_ROWS = 8;

/** `rowsOf` gives every row that a column may have, or undefined if that is not known. */
export async function fillRows(
  link: Link,
  walk: Walk,
  rowsOf: (column: Column) => string[] | undefined,
): Promise<void> {
  if (walk.fault?.isFatal) return;
  const lacks = walk.columns.flatMap((column) => lackOf(link, column, rowsOf(column)) ?? []);
  if (lacks.length === 0) return;
  const ending = (await fetch(link, walk, lacks)) ?? (await fetch(link, walk, lacks));
  for (const lack of lacks) merge(lack, ending === null);
  if (ending || !walk.fault || walk.fault.kind === "cell") walk.fault = ending ?? lossIn(walk.columns);
}

interface Lack {
  column: Column;
  omissions: Omissions;
  missing: string[];
  asked: Set<string>;
  fetched: Column;
}

function lackOf({ quirks }: Link, column: Column, rows: string[] | undefined): Lack | undefined {
  if (!rows || !column.whole || (rows === column.indexes && !column.gaps)) return undefined;
  const omissions = quirks.omissions.get(column.oid) ?? { hasValues: false, sampledAt: 0, empty: new Set() };
  const missing = rows.filter((index, at) => positionOf(column, index, at) < 0 && !column.lost?.has(index));
  if (!column.gaps && !omissions.hasValues && missing.length === omissions.sampledAt) return undefined;
  quirks.omissions.set(column.oid, omissions);
  return { column, omissions, missing, asked: new Set(), fetched: emptyColumn(column.oid) };
}

function rowsToAsk({ column, omissions, missing, asked }: Lack): string[] {
  const stride = Math.ceil(missing.length / SAMPLE_ROWS);
  const isSampled = (at: number) => missing.length !== omissions.sampledAt && (at % stride === 0 || at === 1);
  return missing.filter(
    (index, at) =>
      !asked.has(index) &&
      !omissions.empty.has(index) &&
      (omissions.hasValues || isSampled(at) || isInGap(column, index)),
  );
}

async function fetch(link: Link, walk: Walk, lacks: Lack[]) {
  const cells = lacks.flatMap((lack) =>
    rowsToAsk(lack).map((index) => {
      lack.asked.add(index);
      return { column: lack.fetched, index };
    }),
  );
  if (cells.length === 0) return null;
  const ending = await getCells(link, walk, cells);
  for (const { column, omissions, fetched } of lacks) {
    if (fetched.indexes.every((index) => isInGap(column, index))) continue;
    omissions.hasValues = true;
    link.quirks.notes.set("holes", "Its walks leave out rows that have values, so those are fetched with GET.");
  }
  return ending;
}

function merge({ column, omissions, missing, asked, fetched }: Lack, isComplete: boolean): void {
  // The list of indexes is shared with other columns and later walks, so it is replaced and not changed.
  column.indexes = column.indexes.concat(fetched.indexes);
  column.cells = column.cells.concat(fetched.cells);
  column.stamps = column.stamps.concat(fetched.stamps);
  sortColumn(column);
  if (!isComplete) {
    // Any row that is still missing may have a value.
    Object.assign(column, { whole: false, unordered: true });
    return;
  }
  omissions.sampledAt = missing.length;
  for (const index of asked) {
    if (positionOf(column, index) >= 0) continue;
    const fault = fetched.lost?.get(index);
    // Some devices answer an error for a row that they lack, so an error counts only where a value is expected.
    if (fault && (omissions.hasValues || isInGap(column, index))) loseCell(column, index, fault);
    else omissions.empty.add(index);
  }
  // A gap that no known row accounts for held a row of which nothing could be read, so it stays.
  const gaps = column.gaps?.filter(
    (gap) => gap.through !== null && !missing.some((index) => isInGap({ gaps: [gap] }, index)),
  );
  column.gaps = gaps?.length ? gaps : undefined;
}
