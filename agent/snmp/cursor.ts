// One column's position in a walk, and how each value of a reply moves it.
import { addCell, type Column, emptyColumn, type Stamp, sortColumn } from "./column.ts";
import { SnmpFault } from "./fault.ts";
import { columnBytes, snmp } from "./library.ts";
import { type Link, valueBytes } from "./link.ts";
import { compareOids } from "./oid.ts";
import type { Obstacle } from "./quirks.ts";
import { isException, type Varbinds } from "./varbinds.ts";

export const MAX_ROWS = 100_000;
const { EndOfMibView } = snmp.ObjectType;

/** Each column resumes from its own last OID, so a reply may end anywhere. */
export interface Cursor {
  column: Column;
  columnBytes: Uint8Array;
  index: string;
  rows: number;
  expectedRows: number;
  expectedIndexes: string[];
  valueBytes: number;
  /**
   * `doubted`: GETBULK showed an end or a cycle that GETNEXT must confirm. `blamed`: an error named this column, which
   * must now be asked for alone. `blocked`: its next row cannot be read.
   */
  state: "open" | "doubted" | "blamed" | "blocked" | "ended";
  /** Why it is blocked, or ended early. */
  fault: SnmpFault | null;
  timesBlocked: number;
  obstacles: Map<string, Obstacle> | undefined;
  /** The indexes so far. Kept only once a row has come out of order. */
  seen: Set<string> | undefined;
}

export function cursorAt(link: Link, oid: string, index: string): Cursor {
  const stats = link.columnStats.get(oid);
  const cursor: Cursor = {
    column: emptyColumn(oid),
    columnBytes: columnBytes(oid),
    index,
    rows: 0,
    expectedRows: stats?.rows ?? Number.POSITIVE_INFINITY,
    expectedIndexes: stats?.indexes ?? [],
    valueBytes: valueBytes(link, oid),
    state: "open",
    fault: null,
    timesBlocked: 0,
    obstacles: link.quirks.obstacles.get(oid),
    seen: link.quirks.unordered.has(oid) ? new Set() : undefined,
  };
  passObstacle(cursor);
  return cursor;
}

/** Moves the cursor past a known obstacle, if it stands at one. Returns whether it did. */
export function passObstacle(cursor: Cursor): boolean {
  const obstacle = cursor.obstacles?.get(cursor.index);
  if (!obstacle) return false;
  const { column, index } = cursor;
  const { resumeAfter, fault } = obstacle;
  obstacle.rows = cursor.rows;
  column.gaps = [...(column.gaps ?? []), { after: index, through: resumeAfter, fault }];
  if (fault.kind === "disorder") cursor.fault = fault;
  if (resumeAfter === null) {
    end(cursor);
    return true;
  }
  cursor.state = "open";
  cursor.index = resumeAfter;
  passObstacle(cursor);
  return true;
}

/** How many rows can be asked for without reaching a known obstacle. */
export function rowsBeforeObstacle({ obstacles, rows }: Cursor): number {
  let clear = Number.POSITIVE_INFINITY;
  for (const each of obstacles?.values() ?? []) if (each.rows > rows) clear = Math.min(clear, each.rows - rows);
  return clear;
}

/** The OID after which the column goes on. */
export function oidOf({ column, index }: Cursor): string {
  return index ? `${column.oid}.${index}` : column.oid;
}

/** Takes one column's part of a reply: the varbind at `first`, and every `stride`th after it. */
export function takeCells(cursor: Cursor, reply: Cells, first: number, stride: number): void {
  for (let at = first; at < reply.varbinds.length; at += stride) {
    cursor.state = "open";
    if (!takeCell(cursor, reply, at) || (cursor.obstacles && passObstacle(cursor))) break;
  }
}

interface Cells {
  varbinds: Varbinds;
  stamp: Stamp;
  isBulk: boolean;
}

/** Returns whether the cell was a new row of the column. */
function takeCell(cursor: Cursor, { varbinds, stamp, isBulk }: Cells, at: number): boolean {
  const { column, expectedIndexes } = cursor;
  const index = varbinds.indexUnder(at, cursor.columnBytes) ?? indexIn(varbinds.oid(at), column);
  const [type, row] = [varbinds.type(at), column.indexes.length];
  // Most rows are those of the last walk, which were in order. Keeping its strings also frees the new ones at once.
  const expected = expectedIndexes[row];
  if (
    index === expected &&
    cursor.index === (row > 0 ? expectedIndexes[row - 1] : "") &&
    !cursor.seen &&
    type !== EndOfMibView
  ) {
    cursor.rows++;
    cursor.index = expected;
    addCell(column, expected, varbinds, at, stamp);
    return true;
  }
  const inside = index !== "";
  const order = inside ? compareOids(index, cursor.index) : compareOids(varbinds.oid(at), oidOf(cursor));
  // Some devices mark the end with noSuchObject or noSuchInstance on the OID that was asked for.
  if (type === EndOfMibView || (order > 0 ? !inside : order === 0 && isException(type))) {
    if (isBulk && cursor.rows !== cursor.expectedRows) cursor.state = "doubted";
    else end(cursor);
    return false;
  }
  if (order < 0 && inside) cursor.seen ??= new Set([...column.indexes, cursor.index]);
  if (!inside || order === 0 || cursor.seen?.has(index)) {
    if (isBulk) cursor.state = "doubted";
    else block(cursor, new SnmpFault("disorder", `its OIDs repeat after ${oidOf(cursor)}`));
    return false;
  }
  if (++cursor.rows > MAX_ROWS) {
    abandon(cursor, new SnmpFault("disorder", `${column.oid} has more than ${MAX_ROWS} rows`));
    return false;
  }
  cursor.seen?.add(index);
  cursor.index = index;
  addCell(column, index, varbinds, at, stamp);
  return true;
}

/** Empty if the OID is outside the column. A device may pad an arc, so its bytes can differ while the OID is inside. */
function indexIn(oid: string, column: Column): string {
  return oid.startsWith(`${column.oid}.`) ? oid.slice(column.oid.length + 1) : "";
}

export function end(cursor: Cursor): void {
  cursor.state = "ended";
  cursor.column.whole = true;
}

export function block(cursor: Cursor, fault: SnmpFault): void {
  cursor.state = "blocked";
  cursor.fault = fault;
}

export function abandon(cursor: Cursor, fault: SnmpFault): void {
  cursor.state = "ended";
  cursor.fault = fault;
}

/** Puts the rows in order if they came out of order, and remembers that they do. */
export function finishColumn({ quirks }: Link, { column, seen }: Cursor): void {
  if (!seen) return;
  const wasUnordered = sortColumn(column);
  column.unordered = wasUnordered || quirks.unordered.has(column.oid);
  if (!wasUnordered) return;
  quirks.unordered.add(column.oid);
  quirks.notes.set("order", "Its rows come out of order, so each column is walked until a row repeats.");
}
