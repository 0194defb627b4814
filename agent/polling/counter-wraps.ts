// A fast port's 32-bit counters can wrap between polls, so such ports get extra reads in between.
import { packetColumns } from "../profiles/columns.ts";
import { distinct } from "../profiles/fields.ts";
import { compareOids } from "../snmp/oid.ts";
import { getRows } from "../snmp/rows.ts";
import { isNamedAsBefore } from "./names.ts";
import { addPackets } from "./packets.ts";
import type { PollContext, TablePoll } from "./sweep.ts";
import { type Port, type Row, rowOf, type Table } from "./table.ts";
import { columnsOf, neededColumns } from "./table-columns.ts";

const HALF_RANGE_BITS = 2 ** 31 * 8;
/** Leaves time for a slow reply or a retry. */
const MARGIN = 0.75;

/** How long a port may go unread. Beyond half the counter's range, a wrap looks the same as a cleared counter. */
function safeMs({ lastBits, status, speedBps, downSyncBps, upSyncBps }: Port, maxSpeedBps: number | undefined): number {
  if (lastBits !== 32 || (status !== "up" && status !== null)) return Number.POSITIVE_INFINITY;
  const bps = maxSpeedBps ?? Math.max(speedBps ?? 0, downSyncBps ?? 0, upSyncBps ?? 0);
  return (MARGIN * HALF_RANGE_BITS * 1000) / bps;
}

/** The monotonic time at which the first of a table's ports needs an extra read. */
export function wrapDueMs({ ports }: Table, maxSpeedBps: number | undefined): number {
  let dueMs = Number.POSITIVE_INFINITY;
  for (const port of ports.values()) dueMs = Math.min(dueMs, port.askedMs + safeMs(port, maxSpeedBps));
  return dueMs;
}

/** Reads the ports that are due or nearly due. `changed` is set if an index no longer has the same port name. */
export async function readBeforeWrap(
  context: PollContext,
  table: Table,
  maxSpeedBps: number | undefined,
): Promise<TablePoll> {
  const askedMs = Math.floor(performance.now());
  const due = [...table.ports.values()]
    .filter((port) => askedMs - port.askedMs >= MARGIN * safeMs(port, maxSpeedBps))
    .sort((a, b) => compareOids(a.index, b.index));
  const oids = distinct([
    ...neededColumns(table),
    ...packetColumns(table.profile).filter((oid) => !table.absent.has(oid)),
  ]);
  const indexes = due.map(({ index }) => index);
  const read = await getRows(context.link, oids, indexes);
  context.checkRestart(read.stamp);
  const columns = columnsOf(table, read);
  const rows: Row[] = [];
  let changed = false;
  for (const [at, port] of due.entries()) {
    port.askedMs = askedMs;
    port.serial = null;
    const isSame = table.ports.has(port.index) && isNamedAsBefore(columns.names, port.index, port.rank, table.names);
    const row = isSame && rowOf(table, columns, port, at);
    if (row) rows.push(row);
    changed ||= !isSame && !read.fault;
  }
  await addPackets(context.link, table, rows, read);
  return { rows, changed, fault: read.fault };
}
