// The result of a walk, column by column, and lookups in it.
import type { Reply } from "./client.ts";
import { SnmpFault } from "./fault.ts";
import { columnBytes, snmp } from "./library.ts";
import { compareOids } from "./oid.ts";
import { numberOf, type Value } from "./values.ts";
import { isException, type Varbinds } from "./varbinds.ts";

export const SYS_DESCR = "1.3.6.1.2.1.1.1";
export const SYS_UPTIME = "1.3.6.1.2.1.1.3";

/** When a reply arrived, and the uptime that it carried. */
export interface Stamp {
  timeMs: number;
  uptimeTicks: number | null;
}

/** The values read from one column. The three lists are parallel, in index order. */
export interface Column {
  oid: string;
  indexes: string[];
  cells: Value[];
  stamps: Stamp[];
  /** The SNMP type of the latest value, even if it could not be decoded. 0 if there was none. */
  type: number;
  /** Whether the column was read to its end, in which case a missing row does not exist. */
  whole: boolean;
  /** Whether its rows were not read in order, so that a partial read says nothing of the rows that are missing. */
  unordered: boolean;
  /** The rows that exist but could not be read, and why. */
  lost: Map<string, SnmpFault> | undefined;
  gaps: Gap[] | undefined;
}

/** A range of indexes that the walk had to skip. With `through` null, it runs to the column's end. */
export interface Gap {
  after: string;
  through: string | null;
  fault: SnmpFault;
}

export interface Walk {
  columns: Column[];
  /** What ended the walk, or else the first loss in a column. What was read is kept. */
  fault: SnmpFault | null;
  /** The stamp of the latest reply, or null if none came. */
  stamp: Stamp | null;
}

export function emptyColumn(oid: string): Column {
  return {
    oid,
    indexes: [],
    cells: [],
    stamps: [],
    type: 0,
    whole: false,
    unordered: false,
    lost: undefined,
    gaps: undefined,
  };
}

export function addCell(column: Column, index: string, varbinds: Varbinds, at: number, stamp: Stamp): void {
  const value = varbinds.value(at);
  column.type = varbinds.type(at);
  if (value === null) {
    if (column.type === snmp.ObjectType.Null || isException(column.type)) return;
    loseCell(column, index, new SnmpFault("garbled", "its value could not be decoded"));
    return;
  }
  column.indexes.push(index);
  column.cells.push(value);
  column.stamps.push(stamp);
}

export function loseCell(column: Column, index: string, fault: SnmpFault): void {
  column.lost ??= new Map();
  column.lost.set(index, fault);
}

/** A fault that names the first of the cells that could not be read, if there are any. */
export function lossIn(columns: Column[]): SnmpFault | null {
  if (!columns.some(({ lost, gaps }) => lost || gaps)) return null;
  const losses = columns.flatMap(({ oid, lost = [], gaps = [] }) => [
    ...[...lost].map(([index, fault]) => ({ place: `${oid}.${index}`, fault })),
    ...gaps.map(({ after, fault }) => ({
      place: after ? `the row after ${oid}.${after}` : `the first row of ${oid}`,
      fault,
    })),
  ]);
  const [first, ...rest] = losses;
  if (!first) return null;
  const cause = first.fault.message.replace(/ for [\d.]+$/, "");
  const others = rest.length > 0 ? `, nor could ${rest.length} more ${rest.length > 1 ? "cells" : "cell"}` : "";
  return new SnmpFault("cell", `${first.place} could not be read (${cause})${others}`);
}

/** Puts a column's rows in index order. Returns whether they were out of order. */
export function sortColumn(column: Column): boolean {
  const { indexes, cells, stamps } = column;
  if (indexes.every((index, at) => at === 0 || compareOids(indexes[at - 1] ?? "", index) < 0)) return false;
  const order = [...indexes.keys()].sort((a, b) => compareOids(indexes[a] ?? "", indexes[b] ?? ""));
  const sorted = <Item>(list: Item[]) => order.flatMap((at) => list[at] ?? []);
  Object.assign(column, { indexes: sorted(indexes), cells: sorted(cells), stamps: sorted(stamps) });
  return true;
}

export function isInGap({ gaps }: Pick<Column, "gaps">, index: string): boolean {
  const isIn = ({ after, through }: Gap) =>
    compareOids(after, index) < 0 && (through === null || compareOids(index, through) <= 0);
  return gaps?.some(isIn) ?? false;
}

/** The position of a row, or -1. `guess` is tried first, since columns usually have the same rows. */
export function positionOf({ indexes }: Column, index: string, guess = 0): number {
  if (indexes[guess] === index) return guess;
  for (let low = 0, high = indexes.length; low < high; ) {
    const middle = (low + high) >> 1;
    const order = compareOids(indexes[middle] ?? "", index);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return -1;
}

export function cellAt(column: Column | undefined, index: string, guess = 0): Value | undefined {
  const at = column ? positionOf(column, index, guess) : -1;
  return at < 0 ? undefined : column?.cells[at];
}

/** Whether the walk reached this index, so that the row's value or its absence is known. */
export function covers(column: Column, index: string): boolean {
  if ((column.gaps && isInGap(column, index)) || (column.unordered && !column.whole)) {
    return positionOf(column, index) >= 0;
  }
  return column.whole || (column.indexes.length > 0 && compareOids(index, column.indexes.at(-1) ?? "") <= 0);
}

/** Every index that any of the columns has, in order. */
export function indexesOf(columns: Column[]): string[] {
  const [first = [], ...rest] = columns.map((column) => column.indexes).filter((indexes) => indexes.length > 0);
  return rest.every((indexes) => same(indexes, first))
    ? first
    : [...new Set([first, ...rest].flat())].sort(compareOids);
}

export function same(a: string[], b: string[]): boolean {
  return a === b || (a.length === b.length && a.every((item, at) => item === b[at]));
}

/**
 * Records a reply's time and uptime. Throws if the device restarted since the last reply, as its indexes may have
 * changed.
 */
export function stampReply(walk: Walk, { timeMs, varbinds }: Reply, uptimeAt: number): Stamp {
  const hasUptime = uptimeAt < varbinds.length && varbinds.indexUnder(uptimeAt, columnBytes(SYS_UPTIME)) === "0";
  const stamp = { timeMs, uptimeTicks: hasUptime ? numberOf(varbinds.value(uptimeAt)) : null };
  if (restartedBetween(walk.stamp, stamp)) throw restartedInPoll();
  walk.stamp = stamp;
  return stamp;
}

export const restartedInPoll = () => new SnmpFault("restarted", "the device restarted during the poll");

/**
 * An uptime that is 0 or unchanged is ignored. The tolerances allow for uptimes that tick once a second or slip back
 * slightly.
 */
export function restartedBetween(before: Stamp | null, after: Stamp | null): boolean {
  if (!before?.uptimeTicks || !after?.uptimeTicks || before.uptimeTicks === after.uptimeTicks) return false;
  return after.uptimeTicks < before.uptimeTicks / 2 || after.uptimeTicks * 10 < after.timeMs - before.timeMs - 2000;
}
