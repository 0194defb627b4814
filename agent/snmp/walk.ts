// Walks columns side by side, so that a row's values come in one reply along with the device's uptime.
import { MINUTE_MS } from "../../common/units.ts";
import { testBulk } from "./bulk-test.ts";
import type { Reply } from "./client.ts";
import { emptyColumn, lossIn, SYS_UPTIME, same, stampReply, type Walk } from "./column.ts";
import {
  block,
  type Cursor,
  cursorAt,
  end,
  finishColumn,
  MAX_ROWS,
  oidOf,
  rowsBeforeObstacle,
  takeCells,
} from "./cursor.ts";
import { faultOf, SnmpFault } from "./fault.ts";
import { envelopeBytes, type Link, MAX_VALUES, type SizedRequest, sendRequests } from "./link.ts";
import { answersAnything, retryObstacles, unblock } from "./obstacles.ts";
import { compareOids } from "./oid.ts";
import { limitRepeats } from "./quirks.ts";

const MAX_WALK_MS = 30 * MINUTE_MS;

interface Progress {
  link: Link;
  result: Walk;
  oneRow: boolean;
  /**
   * A GETBULK that got an error. Its rows are then read with GETNEXT. If that meets no error, the fault was GETBULK's
   * and not a cell's.
   */
  failedBulk: { repeats: number; rowsLeft: number } | null;
  /** Whether GETNEXT went on where GETBULK had shown an end or a cycle. */
  bulkMisled: boolean;
}

export async function walk(link: Link, oids: string[]): Promise<Walk> {
  const [first] = oids;
  try {
    const fault = first && (await testBulk(link, first));
    if (fault) throw fault;
    for (const oid of oids) if (link.quirks.obstacles.has(oid)) await retryObstacles(link, oid);
  } catch (error) {
    return { columns: oids.map(emptyColumn), fault: faultOf(error), stamp: null };
  }
  const cursors = oids.map((oid) => cursorAt(link, oid, ""));
  const { result, bulkMisled } = await runWalk(link, cursors, false);
  if (bulkMisled) {
    // Such a GETBULK may also have skipped rows, so nothing that it gave is kept.
    limitRepeats(link.quirks, 1);
    return walk(link, oids);
  }
  for (const { column, rows, valueBytes } of cursors) {
    if (!column.whole) continue;
    const alike = [...link.columnStats.values()].find(({ indexes }) => same(indexes, column.indexes));
    column.indexes = alike?.indexes ?? column.indexes;
    link.columnStats.set(column.oid, { rows, valueBytes, indexes: column.indexes });
  }
  return result;
}

/** Reads one row of each column: its first, or the first after an index. */
export async function peek(link: Link, places: { oid: string; after?: string }[]): Promise<Walk> {
  try {
    for (const { oid } of places) if (link.quirks.obstacles.has(oid)) await retryObstacles(link, oid);
  } catch (error) {
    return { columns: places.map(({ oid }) => emptyColumn(oid)), fault: faultOf(error), stamp: null };
  }
  const cursors = places.map(({ oid, after = "" }) => cursorAt(link, oid, after));
  return (await runWalk(link, cursors, true)).result;
}

async function runWalk(link: Link, cursors: Cursor[], oneRow: boolean): Promise<Progress> {
  const result: Walk = { columns: cursors.map((cursor) => cursor.column), fault: null, stamp: null };
  const progress: Progress = { link, result, oneRow, failedBulk: null, bulkMisled: false };
  const deadlineMs = performance.now() + MAX_WALK_MS;
  const isBlocked = ({ state }: Cursor) => state === "blocked";
  const isOpen = ({ state, rows }: Cursor) => state !== "ended" && !(oneRow && rows > 0);
  const next = (budgetBytes: number) => {
    const open = cursors.filter(isOpen);
    if (open.length === 0 || open.some(isBlocked) || progress.bulkMisled) return undefined;
    if (performance.now() < deadlineMs) return buildRequest(progress, open, budgetBytes);
    throw new SnmpFault("timeout", "the walk timed out after 30 minutes");
  };
  try {
    for (;;) {
      result.fault = await sendRequests(link, next);
      if (result.fault || !cursors.some(isBlocked)) break;
      if (!result.stamp && !(await answersAnything(link, cursors))) throw cursors.find(isBlocked)?.fault;
      for (const cursor of cursors.filter(isBlocked)) await unblock(link, cursor);
    }
  } catch (error) {
    if (!(error instanceof SnmpFault)) throw error;
    result.fault = error;
  }
  if (!result.fault) blameBulk(progress);
  for (const cursor of cursors) finishColumn(link, cursor);
  // A fault that ended the walk, such as a restart, matters more than a fault in one column.
  result.fault ??= cursors.find(({ fault }) => fault)?.fault ?? lossIn(result.columns);
  return progress;
}

function buildRequest(progress: Progress, open: Cursor[], budgetBytes: number): SizedRequest {
  const { link } = progress;
  const envelope = envelopeBytes(link);
  const blamed = open.find(({ state }) => state === "blamed");
  const asked = blamed ? [blamed] : fitting(open, budgetBytes - envelope);
  const rowBytes = bytesOf(asked);
  const fit = Math.floor((budgetBytes - envelope) / rowBytes);
  const repeats = asked.length < open.length ? 1 : Math.max(1, Math.min(fit, mostRepeats(progress, asked)));
  const singles = link.quirks.refusesUptime ? [] : [SYS_UPTIME];
  const oids = [...singles, ...asked.map(oidOf)];
  const isSingleValue = repeats === 1 && asked.length === 1;
  return {
    bytes: envelope + repeats * rowBytes,
    isSingleValue,
    async send(timeoutMs) {
      const { client } = link;
      const reply = await (repeats > 1
        ? client.getBulk(oids, singles.length, repeats, timeoutMs)
        : client.getNext(oids, timeoutMs));
      takeReply(progress, asked, reply, singles.length, repeats > 1);
      return reply.bytes;
    },
    skipValue(fault) {
      if (repeats > 1) {
        if (fault.kind !== "tooBig") progress.failedBulk = { repeats, rowsLeft: repeats };
        return fault.kind !== "tooBig";
      }
      progress.failedBulk = null;
      const cursor = isSingleValue ? asked[0] : asked.find((each) => oidOf(each) === fault.oid);
      if (!cursor) return false;
      // SNMPv1 signals the end of the MIB with noSuchName.
      if (fault.kind === "noSuchName") end(cursor);
      else if (isSingleValue) block(cursor, fault);
      else cursor.state = "blamed";
      return true;
    },
  };
}

function mostRepeats({ link, oneRow, failedBulk }: Progress, asked: Cursor[]): number {
  const { quirks, target } = link;
  if (oneRow || failedBulk || quirks.ignoresBulk || target.version === "1") return 1;
  let [left, most] = [0, Math.min(quirks.maxRepeats, Math.floor(MAX_VALUES / asked.length))];
  for (const cursor of asked) {
    const { state, rows, expectedRows, obstacles } = cursor;
    if (state !== "open") return 1;
    left = Math.max(left, rows > expectedRows ? MAX_ROWS : expectedRows - rows);
    if (obstacles) most = Math.min(most, rowsBeforeObstacle(cursor));
  }
  // One row past the end is enough to see that a column has ended.
  return Math.min(most, left + 1);
}

/** All the columns if a row of them fits, or else those furthest behind. */
function fitting(open: Cursor[], budgetBytes: number): Cursor[] {
  if (open.length <= MAX_VALUES && bytesOf(open) <= budgetBytes) return open;
  const behind = open.toSorted((a, b) => compareOids(a.index, b.index)).slice(0, MAX_VALUES);
  while (behind.length > 1 && bytesOf(behind) > budgetBytes) behind.pop();
  return behind;
}

function bytesOf(cursors: Cursor[]): number {
  return cursors.reduce((sum, cursor) => sum + cursor.valueBytes, 0);
}

function takeReply(progress: Progress, asked: Cursor[], reply: Reply, singles: number, isBulk: boolean): void {
  const { link, result } = progress;
  const { varbinds } = reply;
  const stamp = stampReply(result, reply, singles > 0 ? 0 : varbinds.length);
  if (varbinds.length <= singles) throw new SnmpFault("tooBig", "the reply held no values");
  const cells = { varbinds, stamp, isBulk };
  let expectedBytes = 0;
  let first = singles;
  for (const cursor of asked) {
    const { state, rows, column } = cursor;
    const { gaps } = column;
    expectedBytes += Math.ceil((varbinds.length - first) / asked.length) * cursor.valueBytes;
    takeCells(cursor, cells, first++, asked.length);
    progress.bulkMisled ||= state === "doubted" && cursor.rows > rows;
    // The GETBULK may have met a known obstacle, or run far past the column's end and into a bad cell of the next.
    const endedEarly = cursor.state === "ended" && cursor.rows !== cursor.expectedRows;
    if (column.gaps !== gaps || (endedEarly && link.quirks.bulkHasWorked)) progress.failedBulk = null;
  }
  link.quirks.bulkHasWorked ||= isBulk;
  if (progress.failedBulk && --progress.failedBulk.rowsLeft === 0) blameBulk(progress);
  const scale = Math.max(reply.bytes - envelopeBytes(link), expectedBytes / 2) / expectedBytes;
  // Values past a column's end belong to the next column. Do not lower the size estimate from them, or the next walk
  // would ask for too much.
  if (scale < 1 && asked.some((cursor) => cursor.state !== "open")) return;
  for (const cursor of asked) cursor.valueBytes *= scale;
}

function blameBulk(progress: Progress): void {
  const { quirks } = progress.link;
  if (progress.failedBulk) limitRepeats(quirks, quirks.bulkHasWorked ? progress.failedBulk.repeats / 2 : 1);
  progress.failedBulk = null;
}
