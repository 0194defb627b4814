import type { Walk } from "../snmp/column.ts";
import { fillRows } from "../snmp/fill.ts";
import type { Link } from "../snmp/link.ts";
import { getRows } from "../snmp/rows.ts";
import { walk } from "../snmp/walk.ts";

/** A GET costs several times as much per value as a walk, so above this share of the rows a walk is cheaper. */
const MAX_GET_SHARE = 0.25;

export function isWorthWalking(wantedRows: number, allRows: number): boolean {
  return wantedRows > MAX_GET_SHARE * allRows;
}

/** Reads some of a table's rows, by GET or by a walk. */
export async function readRows(link: Link, oids: string[], indexes: string[], allRows: number): Promise<Walk> {
  if (!isWorthWalking(indexes.length, allRows)) return getRows(link, oids, indexes);
  const read = await walk(link, oids);
  await fillRows(link, read, () => indexes);
  return read;
}
