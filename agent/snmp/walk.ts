// Walks columns side by side, so that a row's values come in one reply along with the device's uptime.
import { MINUTE_MS } from "../../common/units.ts";
import type { Reply, Varbind } from "./client.ts";
import { addCell, type Column, emptyColumn, type Stamp, SYS_UPTIME, same, stampReply, type Walk } from "./column.ts";
import { SnmpFault } from "./fault.ts";
import { snmp } from "./library.ts";
import { envelopeBytes, type Link, type SizedRequest, sendRequests, valueBytes } from "./link.ts";
import { compareOids } from "./oid.ts";

const MAX_ROWS = 100_000;
/**
 * The most values in one request. Some devices mishandle more (snmpsim loops forever), and a datagram holds about this
 * many.
 */
const MAX_VALUES = 64;
const MAX_WALK_MS = 30 * MINUTE_MS;
const { EndOfMibView, Null } = snmp.ObjectType;

/** A column's position in the walk. Each column resumes from its own last OID, so a reply may end anywhere. */
interface Cursor {
  column: Column;
  prefix: string;
  oid: string;
  index: string;
  rows: number;
  expectedRows: number;
  expectedIndexes: string[];
  valueBytes: number;
  open: boolean;
}

export async function walk(link: Link, oids: string[]): Promise<Walk> {
  const cursors = oids.map((oid) => cursorAt(link, oid, ""));
  const result = await runWalk(link, cursors, false);
  for (const { column, rows, valueBytes } of cursors) {
    if (!column.whole) continue;
    const alike = [...link.columnStats.values()].find(({ indexes }) => same(indexes, column.indexes));
    column.indexes = alike?.indexes ?? column.indexes;
    link.columnStats.set(column.oid, { rows, valueBytes, indexes: column.indexes });
  }
  return result;
}

/** Reads one row of each column: its first, or the first after an index. */
export function peek(link: Link, places: { oid: string; after?: string }[]): Promise<Walk> {
  return runWalk(
    link,
    places.map(({ oid, after = "" }) => cursorAt(link, oid, after)),
    true,
  );
}

function cursorAt(link: Link, oid: string, index: string): Cursor {
  return {
    column: emptyColumn(oid),
    prefix: `${oid}.`,
    oid: index ? `${oid}.${index}` : oid,
    index,
    rows: 0,
    expectedRows: link.columnStats.get(oid)?.rows ?? Number.POSITIVE_INFINITY,
    expectedIndexes: link.columnStats.get(oid)?.indexes ?? [],
    valueBytes: valueBytes(link, oid),
    open: true,
  };
}

async function runWalk(link: Link, cursors: Cursor[], oneRow: boolean): Promise<Walk> {
  const result: Walk = { columns: cursors.map((cursor) => cursor.column), fault: null, stamp: null };
  const deadlineMs = performance.now() + MAX_WALK_MS;
  const ending = await sendRequests(link, (budgetBytes) => {
    const open = cursors.filter((cursor) => cursor.open && !(oneRow && cursor.rows > 0));
    if (open.length === 0) return undefined;
    if (performance.now() < deadlineMs) return buildRequest(link, result, open, budgetBytes, oneRow);
    result.fault ??= new SnmpFault("timeout", "the walk timed out after 30 minutes");
    return undefined;
  });
  // A fault that ended the walk, such as a restart, matters more than an earlier fault in one column.
  result.fault = ending ?? result.fault;
  return result;
}

function buildRequest(link: Link, result: Walk, open: Cursor[], budgetBytes: number, oneRow: boolean): SizedRequest {
  const envelope = envelopeBytes(link);
  const asked = fitting(open, budgetBytes - envelope);
  const rowBytes = bytesOf(asked);
  // One row past the end is enough to see that a column has ended.
  const left = Math.max(
    ...asked.map(({ expectedRows, rows }) => (rows > expectedRows ? MAX_ROWS : expectedRows - rows)),
  );
  const fit = oneRow || link.target.version === "1" ? 1 : Math.floor((budgetBytes - envelope) / rowBytes);
  const repeats =
    asked.length < open.length ? 1 : Math.max(1, Math.min(fit, left + 1, Math.floor(MAX_VALUES / asked.length)));
  const oids = [SYS_UPTIME, ...asked.map((cursor) => cursor.oid)];
  const isSingleValue = repeats === 1 && asked.length === 1;
  return {
    bytes: envelope + repeats * rowBytes,
    isSingleValue,
    async send(timeoutMs) {
      const { client } = link;
      const reply = await (repeats > 1 ? client.getBulk(oids, 1, repeats, timeoutMs) : client.getNext(oids, timeoutMs));
      takeReply(result, asked, reply, envelope);
      return reply.bytes;
    },
    skipValue(fault) {
      const named = repeats === 1 ? asked.find((cursor) => cursor.oid === fault.oid) : undefined;
      const cursor = isSingleValue ? asked[0] : named;
      if (!cursor) return false;
      // SNMPv1 signals the end of the MIB with noSuchName.
      end(result, cursor, fault.kind === "noSuchName" ? null : fault);
      return true;
    },
  };
}

/** All the columns if a row of them fits, or else those furthest behind. */
function fitting(open: Cursor[], budgetBytes: number): Cursor[] {
  if (bytesOf(open) <= budgetBytes) return open;
  const behind = open.toSorted((a, b) => compareOids(a.index, b.index));
  while (behind.length > 1 && bytesOf(behind) > budgetBytes) behind.pop();
  return behind;
}

function bytesOf(cursors: Cursor[]): number {
  return cursors.reduce((sum, cursor) => sum + cursor.valueBytes, 0);
}

function takeReply(result: Walk, asked: Cursor[], reply: Reply<Varbind | Varbind[]>, envelope: number): void {
  const [uptime, ...answers] = reply.varbinds;
  const lists = answers.map((answer) => (Array.isArray(answer) ? answer : [answer]));
  const stamp = stampReply(result, reply.timeMs, Array.isArray(uptime) ? undefined : uptime);
  let moved = false;
  let expectedBytes = 0;
  for (const [at, cursor] of asked.entries()) {
    const list = lists[at] ?? [];
    expectedBytes += list.length * cursor.valueBytes;
    for (const cell of list) {
      if (!cursor.open || isCut(cell)) break;
      takeCell(result, cursor, cell, stamp);
      moved = true;
    }
  }
  if (!moved) throw new SnmpFault("tooBig", "the reply held no values");
  const scale = Math.max(reply.bytes - envelope, expectedBytes / 2) / expectedBytes;
  // Values past a column's end belong to the next column. Do not lower the size estimate from them, or the next walk
  // would ask for too much.
  if (scale < 1 && asked.some((cursor) => !cursor.open)) return;
  for (const cursor of asked) cursor.valueBytes *= scale;
}

/** The library gives null for a value that runs past the end of its datagram. */
function isCut({ type = Null, value }: Varbind): boolean {
  return value === null && type !== Null && type < snmp.ObjectType.NoSuchObject;
}

function takeCell(result: Walk, cursor: Cursor, cell: Varbind, stamp: Stamp): void {
  const { column, prefix } = cursor;
  // Twice as quick as startsWith on a prefix this long.
  const inside = cell.oid.indexOf(prefix) === 0;
  const index = inside ? cell.oid.slice(prefix.length) : "";
  const order = inside ? compareOids(index, cursor.index) : compareOids(cell.oid, cursor.oid);
  // Some devices mark the end with noSuchObject or noSuchInstance on the OID that was asked for.
  if (cell.type === EndOfMibView || (order > 0 ? !inside : order === 0 && snmp.isVarbindError(cell))) {
    end(result, cursor, null);
  } else if (order <= 0) {
    end(result, cursor, new SnmpFault("disorder", `its OIDs repeat or go backwards after ${cursor.oid}`));
  } else if (++cursor.rows > MAX_ROWS) {
    end(result, cursor, new SnmpFault("disorder", `${column.oid} has more than ${MAX_ROWS} rows`));
  } else {
    cursor.oid = cell.oid;
    cursor.index = index;
    const expected = cursor.expectedIndexes[column.indexes.length];
    addCell(column, index === expected ? expected : index, cell, stamp);
  }
}

function end(result: Walk, cursor: Cursor, fault: SnmpFault | null): void {
  cursor.open = false;
  cursor.column.whole = fault === null;
  result.fault ??= fault;
}
