// Reads the usage of a range of ports at once. Usage is stored in order of day, so one port's month takes a search for
// each day, while its neighbours' rows follow at little cost.
import type { Ledger } from "./ledger.ts";

/** Port ids or day numbers, both ends included. */
export interface Range {
  first: number;
  last: number;
}

/**
 * One day's rows, as columns. A figure is NaN if it is negative, and `ms` also if the directions were metered for
 * different times. Bytes past 2^53 are rounded. Read such a port by itself.
 */
export interface ScannedDay extends Record<"ports" | "down" | "up" | "ms", Float64Array> {
  day: number;
  /** The ports with bytes from a 32-bit counter. */
  narrowPorts: Float64Array;
}

// Each column comes as one list, because handing a row to JavaScript costs several times as much as reading it.
const SCAN = `SELECT d.day, count(*), CAST(group_concat(port) AS BLOB), CAST(group_concat(down) AS BLOB),
    CAST(group_concat(up) AS BLOB), CAST(group_concat(iif(down_ms = up_ms, down_ms, -1)) AS BLOB),
    CAST(group_concat(port) FILTER (WHERE narrow) AS BLOB)
  FROM usage_days d CROSS JOIN usage u ON u.day = d.day AND u.port BETWEEN ? AND ?
  WHERE d.day BETWEEN ? AND ? GROUP BY d.day ORDER BY d.day`;

/** The days on which any of the ports has usage, oldest first. */
export function scanUsage(ledger: Ledger, ports: Range, days: Range): ScannedDay[] {
  return ledger
    .sql<[number, number, Buffer, Buffer, Buffer, Buffer, Buffer | null]>(SCAN)
    .raw()
    .all(ports.first, ports.last, days.first, days.last)
    .map(([day, rows, ids, down, up, ms, narrow]) => ({
      day,
      ports: numbersIn(ids, rows),
      down: numbersIn(down, rows),
      up: numbersIn(up, rows),
      ms: numbersIn(ms, rows),
      narrowPorts: narrow ? numbersIn(narrow, rows) : NONE,
    }));
}

const NONE = new Float64Array();
const [COMMA, ZERO] = [",".charCodeAt(0), "0".charCodeAt(0)];

/** Parses up to `most` whole numbers with commas between them. `JSON.parse` is much slower on long numbers. */
function numbersIn(list: Buffer, most: number): Float64Array {
  const numbers = new Float64Array(most);
  let count = 0;
  let value = 0;
  for (let at = 0; at < list.length; at++) {
    const code = list[at] as number;
    if (code === COMMA) {
      numbers[count++] = value;
      value = 0;
    } else value = code < ZERO ? Number.NaN : value * 10 + (code - ZERO);
  }
  numbers[count++] = value;
  return numbers.subarray(0, count);
}
