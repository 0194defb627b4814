// A device's MIB objects, stored as columns. Columns share their index lists, so a large chassis needs little memory.
import { arcsOf, type Bytes, type Field } from "./ber.ts";

export interface MibColumn {
  arcs: number[];
  /** Sorted in OID order. */
  indexes: number[][];
  /** Returns undefined if the column has no value in this row. */
  value(row: number): Bytes | undefined;
  /** Returns whether the value was accepted. */
  set?(row: number, value: Field): boolean;
}

export interface Binding {
  arcs: number[];
  value: Bytes;
}

export function column(oid: string, indexes: number[][], value: MibColumn["value"], set?: MibColumn["set"]): MibColumn {
  return { arcs: arcsOf(oid), indexes, value, set };
}

export function scalar(oid: string, value: () => Bytes): MibColumn {
  return column(oid, [[0]], value);
}

export function compareArcs(a: number[], b: number[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return (a[at] ?? 0) - (b[at] ?? 0);
  return a.length - b.length;
}

/** Counts the column's rows whose OID is at or before `arcs`. */
function rowsThrough({ arcs: own, indexes }: MibColumn, arcs: number[]): number {
  const order = compareArcs(arcs.slice(0, own.length), own);
  if (order !== 0) return order < 0 ? 0 : indexes.length;
  const index = arcs.slice(own.length);
  let [low, high] = [0, indexes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareArcs(indexes[middle] ?? [], index) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Yields every binding after `arcs`, in OID order. `mib` must be sorted. */
export function* bindingsAfter(mib: MibColumn[], arcs: number[]): Generator<Binding, undefined> {
  for (const each of mib) {
    for (let row = rowsThrough(each, arcs); row < each.indexes.length; row++) {
      const value = each.value(row);
      if (value) yield { arcs: each.arcs.concat(each.indexes[row] ?? []), value };
    }
  }
}

export function locate(mib: MibColumn[], arcs: number[]): { column: MibColumn; row: number } | undefined {
  for (const each of mib) {
    const row = rowsThrough(each, arcs) - 1;
    if (row >= 0 && compareArcs(each.arcs.concat(each.indexes[row] ?? []), arcs) === 0) return { column: each, row };
  }
  return undefined;
}
