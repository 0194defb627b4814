// Reads chosen cells with GET.
import {
  addCell,
  type Column,
  emptyColumn,
  loseCell,
  lossIn,
  SYS_UPTIME,
  sortColumn,
  stampReply,
  type Walk,
} from "./column.ts";
import { mismatched, type SnmpFault } from "./fault.ts";
import { envelopeBytes, type Link, MAX_VALUES, sendRequests, valueBytes } from "./link.ts";
import { failedAgain, isDueAgain } from "./quirks.ts";

/** After this many errors in a row in one column, its other cells are taken to be bad as well. */
const MAX_ERRORS_IN_A_ROW = 10;
const MAX_BAD_CELLS = 100_000;

export interface Cell {
  column: Column;
  index: string;
}

/** Reads chosen rows of some columns, and gives them as a walk would. */
export async function getRows(link: Link, oids: string[], indexes: string[]): Promise<Walk> {
  const result: Walk = { columns: oids.map(emptyColumn), fault: null, stamp: null };
  const cells = indexes.flatMap((index) => result.columns.map((column) => ({ column, index })));
  const ending = await getCells(link, result, cells, oids.length);
  for (const column of result.columns) {
    column.unordered = sortColumn(column);
    column.whole = ending === null;
  }
  result.fault = ending ?? lossIn(result.columns);
  return result;
}

/**
 * Appends each cell to its column, or marks it lost. Each run of `rowCells` is kept in one request if it fits. Returns
 * the fault that ended the read, if any.
 */
export function getCells(link: Link, result: Walk, cells: Cell[], rowCells = 1): Promise<SnmpFault | null> {
  const { quirks } = link;
  const all = cells.map(({ column, index }) => ({ column, index, oid: `${column.oid}.${index}` }));
  let wanted = all.filter(({ oid }) => !quirks.badCells.has(oid));
  /** Cells that are asked for alone, because they have failed or an error named them. */
  let suspects = wanted.length === all.length ? [] : all.filter(isRetried);
  const errorsInARow = new Map<Column, number>();
  const envelope = envelopeBytes(link);
  const cellBytes = all.reduce((sum, { column }) => sum + valueBytes(link, column.oid), 0) / all.length;
  let uptime = quirks.refusesUptime ? [] : [`${SYS_UPTIME}.0`];

  function isRetried({ column, index, oid }: (typeof all)[number]): boolean {
    const failing = quirks.badCells.get(oid);
    if (!failing || isDueAgain(failing)) return failing !== undefined;
    loseCell(column, index, failing.fault);
    return false;
  }

  function lose(cell: (typeof all)[number], fault: SnmpFault): void {
    const errors = (errorsInARow.get(cell.column) ?? 0) + 1;
    errorsInARow.set(cell.column, errors);
    const isLost = (other: Cell) => (errors < MAX_ERRORS_IN_A_ROW ? other === cell : other.column === cell.column);
    if (quirks.badCells.size > MAX_BAD_CELLS) quirks.badCells.clear();
    for (const { column, index, oid } of [...suspects, ...wanted].filter(isLost)) {
      quirks.badCells.set(oid, failedAgain(fault, quirks.badCells.get(oid)));
      loseCell(column, index, fault);
    }
    suspects = suspects.filter((other) => !isLost(other));
    wanted = wanted.filter((other) => !isLost(other));
  }

  return sendRequests(link, (budgetBytes) => {
    const queue = suspects.length > 0 ? suspects : wanted;
    const fit = queue === suspects ? 1 : Math.min(MAX_VALUES, Math.floor((budgetBytes - envelope) / cellBytes));
    const asked = queue.slice(0, Math.max(1, fit >= rowCells ? fit - (fit % rowCells) : fit));
    const [first] = asked;
    if (!first) return undefined;
    return {
      bytes: envelope + asked.length * cellBytes,
      isSingleValue: asked.length === 1,
      async send(timeoutMs) {
        const reply = await link.client.get([...asked.map(({ oid }) => oid), ...uptime], timeoutMs);
        if (asked.some(({ oid }, at) => reply.varbinds.oid(at) !== oid)) throw mismatched();
        const stamp = stampReply(result, reply, asked.length);
        for (const [at, { column, index, oid }] of queue.splice(0, asked.length).entries()) {
          addCell(column, index, reply.varbinds, at, stamp);
          errorsInARow.delete(column);
          quirks.badCells.delete(oid);
        }
        return reply.bytes;
      },
      skipValue(fault) {
        if (fault.oid && uptime.includes(fault.oid)) {
          uptime = [];
          return true;
        }
        const at = asked.length === 1 ? 0 : asked.findIndex(({ oid }) => oid === fault.oid);
        if (at < 0) return false;
        if (fault.kind === "noSuchName") queue.splice(at, 1);
        else if (asked.length === 1) lose(first, fault);
        else suspects.push(...queue.splice(at, 1));
        return true;
      },
    };
  });
}
