// Reads the columns that one table needs on every poll.
import { counterColumns, sourcesOf } from "../profiles/columns.ts";
import { type Column, emptyColumn, indexesOf, type Walk } from "../snmp/column.ts";
import { fillRows } from "../snmp/fill.ts";
import type { Link } from "../snmp/link.ts";
import { walk } from "../snmp/walk.ts";
import type { BinTotals } from "./bin-totals.ts";
import { readBins } from "./bins.ts";
import { areCounting, countsAt } from "./counters.ts";
import type { Table } from "./table.ts";
import { type Columns, columnsOf, neededColumns, portIndexes } from "./table-columns.ts";

export async function walkTable(
  link: Link,
  table: Table,
  totals: BinTotals,
): Promise<{ read: Walk; columns: Columns }> {
  const read = await walk(link, neededColumns(table));
  await fillTable(link, table, read);
  const columns = columnsOf(table, read);
  const sources = [columns.wide, ...columns.others];
  for (const [at, source] of sourcesOf(table.profile).entries()) {
    if (!source.bins || read.fault?.isFatal) continue;
    const running = [...sources.slice(0, at), ...(columns.narrow ? [columns.narrow] : [])];
    const isCounted = (index: string) => running.some((each) => areCounting(countsAt(each, index, 0) ?? null));
    const rows = columns.find(source.bins.rows).indexes.filter((index) => !isCounted(index));
    const { counters, fault } = await readBins(link, source, rows, totals);
    Object.assign(sources[at] ?? {}, counters, { encoding: undefined });
    read.fault = fault?.isFatal ? fault : (read.fault ?? fault);
  }
  return { read, columns };
}

/** Fetches the cells that the walk left out of rows which other columns show to exist. */
async function fillTable(link: Link, table: Table, read: Walk): Promise<void> {
  const { profile, absent } = table;
  // Columns with the same rows share one list of them.
  const lacksNothing = read.columns.every(({ indexes, gaps }) => !gaps && indexes === read.columns[0]?.indexes);
  if (lacksNothing && !table.isNewlyDetected) return;
  // A device that leaves a column at a hole in its first row seems to lack the column. Each detection checks that once.
  const unproven = table.isNewlyDetected ? counterColumns(profile).filter((oid) => absent.has(oid)) : [];
  const trials = unproven.map((oid) => ({ ...emptyColumn(oid), whole: true }));
  read.columns.push(...trials);
  const rows = portIndexes(table, columnsOf(table, read));
  const isReliable = ({ whole, gaps, indexes }: Column) =>
    whole && indexes.length > 0 && !gaps?.some(({ through }) => through === null);
  const summed = sourcesOf(profile).filter(({ sum }) => sum);
  const hasReliable = read.columns.some(isReliable);
  await fillRows(link, read, ({ oid }) => {
    const source = summed.find(({ down, up }) => oid === down || oid === up);
    if (!source) return hasReliable ? rows : undefined;
    const parts = read.columns.filter((column) => column.oid === source.down || column.oid === source.up);
    return parts.some(isReliable) ? indexesOf(parts) : undefined;
  });
  for (const { oid, indexes } of trials) if (indexes.length > 0) absent.delete(oid);
  table.isNewlyDetected &&= read.fault?.isFatal === true;
}
