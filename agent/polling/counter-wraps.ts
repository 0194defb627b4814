// A fast port laps its 32-bit counters between polls, so such ports are also read on their own in between.
import { counterColumns } from "../profiles/profile.ts";
import { compareOids } from "../snmp/oid.ts";
import { getRows } from "../snmp/rows.ts";
import { isNamedAsBefore } from "./names.ts";
import type { Sweep, Visitor } from "./sweep.ts";
import { columnsOf, type Port, type Row, rowOf, type Table } from "./table.ts";

const HALF_LAP_BITS = 2 ** 31 * 8;
/** Leaves time for a slow reply or a retry. */
const MARGIN = 0.75;

/** How long a port may go unread. Past half a lap, a wrap cannot be told from a cleared counter. */
function safeMs({ lastBits, status, speedBps, downSyncBps, upSyncBps }: Port, maxSpeedBps: number | undefined): number {
  if (lastBits !== 32 || (status !== "up" && status !== null)) return Number.POSITIVE_INFINITY;
  const bps = maxSpeedBps ?? Math.max(speedBps ?? 0, downSyncBps ?? 0, upSyncBps ?? 0);
  return (MARGIN * HALF_LAP_BITS * 1000) / bps;
}

/** When the first of a table's ports must be read again, by the monotonic clock. */
export function lapDueMs({ ports }: Table, maxSpeedBps: number | undefined): number {
  let dueMs = Number.POSITIVE_INFINITY;
  for (const port of ports.values()) dueMs = Math.min(dueMs, port.askedMs + safeMs(port, maxSpeedBps));
  return dueMs;
}

/** Reads the ports that are due, and those soon to be. `changed` says that one is no longer the port that it was. */
export async function readLapping(visitor: Visitor, table: Table, maxSpeedBps: number | undefined): Promise<Sweep> {
  const askedMs = Math.floor(performance.now());
  const due = [...table.ports.values()]
    .filter((port) => askedMs - port.askedMs >= MARGIN * safeMs(port, maxSpeedBps))
    .sort((a, b) => compareOids(a.index, b.index));
  const oids = counterColumns(table.profile).filter((oid) => !table.absent.has(oid) && !table.spare.has(oid));
  const indexes = due.map(({ index }) => index);
  const read = await getRows(visitor.link, oids, indexes);
  visitor.notice(read.stamp);
  const columns = columnsOf(table, read);
  const rows: Row[] = [];
  let changed = false;
  for (const [at, port] of due.entries()) {
    port.askedMs = askedMs;
    const isSame = table.ports.has(port.index) && isNamedAsBefore(columns.names, port.index, port.rank, table.names);
    const row = isSame && rowOf(table, columns, port, at);
    if (row) rows.push(row);
    changed ||= !isSame && !read.fault;
  }
  return { rows, changed, fault: read.fault };
}
