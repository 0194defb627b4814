// Walks columns side by side, so that a row's values come in one reply along with the device's uptime.
import { MINUTE_MS } from "../../common/units.ts";
import type { Reply, Varbind } from "./client.ts";
import { addCell, type Column, emptyColumn, type Stamp, SYS_UPTIME, same, stampReply, type Walk } from "./column.ts";
import { SnmpFault } from "./fault.ts";
import { snmp } from "./library.ts";
import { type Ask, converse, envelopeBytes, type Link, valueBytes } from "./link.ts";
import { compareOids } from "./oid.ts";

const MOST_ROWS = 100_000;
/** Some agents mishandle more in one request: snmpsim loops for ever. A datagram holds about this many anyway. */
const MOST_VALUES = 64;
const LONGEST_WALK_MS = 30 * MINUTE_MS;
const { EndOfMibView, Null } = snmp.ObjectType;

/** Where a column has got to. Each resumes from its own last OID, so a reply may end anywhere. */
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
  const result = await run(link, cursors, false);
  for (const { column, rows, valueBytes } of cursors) {
    if (!column.whole) continue;
    const alike = [...link.shapes.values()].find(({ indexes }) => same(indexes, column.indexes));
    column.indexes = alike?.indexes ?? column.indexes;
    link.shapes.set(column.oid, { rows, valueBytes, indexes: column.indexes });
  }
  return result;
}

/** Reads one row of each column: its first, or the first after an index. */
export function peek(link: Link, places: { oid: string; after?: string }[]): Promise<Walk> {
  return run(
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
    expectedRows: link.shapes.get(oid)?.rows ?? Number.POSITIVE_INFINITY,
    expectedIndexes: link.shapes.get(oid)?.indexes ?? [],
    valueBytes: valueBytes(link, oid),
    open: true,
  };
}

async function run(link: Link, cursors: Cursor[], oneRow: boolean): Promise<Walk> {
  const result: Walk = { columns: cursors.map((cursor) => cursor.column), fault: null, stamp: null };
  const deadlineMs = performance.now() + LONGEST_WALK_MS;
  const ending = await converse(link, (roomBytes) => {
    const open = cursors.filter((cursor) => cursor.open && !(oneRow && cursor.rows > 0));
    if (open.length === 0) return undefined;
    if (performance.now() < deadlineMs) return askFor(link, result, open, roomBytes, oneRow);
    result.fault ??= new SnmpFault("silence", "the walk was given up after half an hour");
    return undefined;
  });
  // After a restart, what came before it is all that is kept, so that fault matters most.
  result.fault = ending ?? result.fault;
  return result;
}

function askFor(link: Link, result: Walk, open: Cursor[], roomBytes: number, oneRow: boolean): Ask {
  const envelope = envelopeBytes(link);
  const asked = fitting(open, roomBytes - envelope);
  const rowBytes = bytesOf(asked);
  // One row past the end is enough to see that a column has ended.
  const left = Math.max(
    ...asked.map(({ expectedRows, rows }) => (rows > expectedRows ? MOST_ROWS : expectedRows - rows)),
  );
  const fit = oneRow || link.target.version === "1" ? 1 : Math.floor((roomBytes - envelope) / rowBytes);
  const repeats =
    asked.length < open.length ? 1 : Math.max(1, Math.min(fit, left + 1, Math.floor(MOST_VALUES / asked.length)));
  const oids = [SYS_UPTIME, ...asked.map((cursor) => cursor.oid)];
  const least = repeats === 1 && asked.length === 1;
  return {
    bytes: envelope + repeats * rowBytes,
    least,
    async send(timeoutMs) {
      const { client } = link;
      const reply = await (repeats > 1 ? client.getBulk(oids, 1, repeats, timeoutMs) : client.getNext(oids, timeoutMs));
      takeReply(result, asked, reply, envelope);
      return reply.bytes;
    },
    abandon(fault) {
      const named = repeats === 1 ? asked.find((cursor) => cursor.oid === fault.oid) : undefined;
      const cursor = least ? asked[0] : named;
      if (!cursor) return false;
      // SNMPv1 says noSuchName at the end of what it has.
      end(result, cursor, fault.kind === "noSuchName" ? null : fault);
      return true;
    },
  };
}

/** All the columns if a row of them fits, or else those furthest behind. */
function fitting(open: Cursor[], roomBytes: number): Cursor[] {
  if (bytesOf(open) <= roomBytes) return open;
  const behind = open.toSorted((a, b) => compareOids(a.index, b.index));
  while (behind.length > 1 && bytesOf(behind) > roomBytes) behind.pop();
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
  // Past a column's end come another's values. Were they taken as a guide, the next walk would ask for too much.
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
  } else if (++cursor.rows > MOST_ROWS) {
    end(result, cursor, new SnmpFault("disorder", `${column.oid} has more than ${MOST_ROWS} rows`));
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
