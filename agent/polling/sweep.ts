// Reads every port of one table, walking only the columns that its ports need.
import { MINUTE_MS } from "../../common/units.ts";
import type { Reading } from "../protocol.ts";
import { restartedBetween, restartedInPoll, type Stamp, type Walk } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import type { Link } from "../snmp/link.ts";
import type { BinTotals } from "./bin-totals.ts";
import { areCounting } from "./counters.ts";
import { readDetails } from "./details.ts";
import { formerNames, formerParts } from "./former-names.ts";
import { nameRows } from "./names.ts";
import { addPackets, shouldWalkPackets } from "./packets.ts";
import { checkStillCounters } from "./still-counters.ts";
import { newPort, type Port, type Row, rowOf, statusOf, type Table } from "./table.ts";
import { type Columns, portIndexes } from "./table-columns.ts";
import { walkTable } from "./table-walk.ts";

/** Details are cached this long, unless a port changes. At the usual 5-minute interval they are read on every poll. */
const DETAILS_CACHE_MS = 4 * MINUTE_MS;

export interface PollContext {
  link: Link;
  binTotals: BinTotals;
  /** Whether the device's settings include the port that has these names. */
  wants(names: string[]): boolean;
  /** Call with each walk's stamp before using its rows. Clears cached ports and indexes if the device has restarted. */
  checkRestart(stamp: Stamp | null): void;
}

export interface TablePoll {
  rows: Row[];
  /** Readings of rows that an earlier release took for ports. */
  parts?: Reading[];
  fault: SnmpFault | null;
  /** Whether any row is new or renamed. */
  changed: boolean;
}

export async function pollTable(context: PollContext, table: Table): Promise<TablePoll> {
  const askedMs = Math.floor(performance.now());
  const { read, columns } = await walkTable(context.link, table, context.binTotals);
  context.checkRestart(read.stamp);
  const reachedEnd = !read.fault || read.fault.kind === "cell";
  const { rows, uncounted, former, changed, lacking, skipped } = takeRows(context, table, columns, reachedEnd);
  if (lacking && table.skipped.size > 0) {
    table.skipped = new Set();
    if (changed) table.detailsMs = Number.NEGATIVE_INFINITY;
    if (reachedEnd) {
      const again = await pollTable(context, table);
      return { ...again, changed: changed || again.changed };
    }
  } else if (reachedEnd && !lacking) {
    table.skipped = skipped;
  }
  let stale = changed || askedMs - table.detailsMs > DETAILS_CACHE_MS;
  for (const { port, status, counts } of rows) {
    stale = takeStatus(port, status) || stale;
    port.serial = null;
    port.lastBits = counts.bits;
    port.askedMs = askedMs;
  }
  // A port without counters gives no reading, so its details are read only for a listing.
  for (const { port, status } of uncounted) takeStatus(port, status);
  table.uncounted = uncounted.map(({ port }) => port);
  const fault = await readMore(context.link, table, rows, read, stale ? askedMs : null);
  table.walksPackets = shouldWalkPackets(table, rows);
  const parts = formerParts(table, columns, former, rows).filter(({ port }) => context.wants([port]));
  return { rows, parts, changed, fault: reachedEnd && fault?.isFatal ? fault : (read.fault ?? fault) };
}

/** Returns whether the status has changed. */
function takeStatus(port: Port, status: Row["status"]): boolean {
  if (status === null || status === port.status) return false;
  port.status = status;
  port.speedIsStale = port.serialIsStale = true;
  port.disabled = port.dyingGasp = false;
  return true;
}

/** Reads what only some ports or some polls need. `detailsMs` is null if the cached details will do. */
async function readMore(link: Link, table: Table, rows: Row[], counters: Walk, detailsMs: number | null) {
  if (rows.length === 0) return null;
  let fault: SnmpFault | null = null;
  for (const step of counters.fault?.isFatal ? [] : [checkStillCounters, addPackets]) {
    const read = await step(link, table, rows, counters);
    if (restartedBetween(counters.stamp, read?.stamp ?? null)) return restartedInPoll();
    // These reads only refine counters that have been read, so a bad cell in them loses nothing.
    if (read?.fault?.isFatal) return read.fault;
  }
  if (detailsMs !== null) {
    table.detailsMs = detailsMs;
    fault = await readDetails(
      link,
      table,
      rows.map(({ port }) => port),
      counters.stamp,
    );
  }
  return fault;
}

function takeRows({ wants }: PollContext, table: Table, columns: Columns, reachedEnd: boolean) {
  const { profile, ports } = table;
  const { names, narrow } = columns;
  const indexes = portIndexes(table, columns);
  const namings = nameRows(profile, names, indexes, table.names);
  const former = formerNames(table, columns, indexes);
  const renames = profile.formerly && !profile.formerly.counters ? former : undefined;
  const rows: Row[] = [];
  const uncounted: Pick<Row, "port" | "status">[] = [];
  let [changed, lacking, needsNarrow, deepestRank, named] = [false, false, false, 0, 0];
  for (let at = 0; at < indexes.length; at++) {
    const index = indexes[at] ?? "";
    const naming = namings[at];
    const oldName = renames?.get(index);
    // Without its former name, a port's reading would be stored under the new one, apart from its line.
    const isUnnamed = naming === undefined || (naming !== null && renames !== undefined && oldName === undefined);
    lacking ||= isUnnamed;
    if (!naming || isUnnamed) continue;
    const formerName = oldName === naming.name ? undefined : oldName;
    let port = ports.get(index);
    if (port?.name !== naming.name || port.formerName !== formerName) {
      port = newPort(index, naming, formerName, wants(formerName ? [naming.name, formerName] : [naming.name]));
      ports.set(index, port);
      changed = true;
    }
    named++;
    port.rank = naming.rank;
    deepestRank = Math.max(deepestRank, naming.rank);
    if (!port.wanted) continue;
    const row = rowOf(table, columns, port, at);
    lacking ||= row === undefined;
    if (row) rows.push(row);
    if (row === null) uncounted.push({ port, status: statusOf(table, columns, index, at) });
    needsNarrow ||= port.wideIsStuck || !areCounting(row?.wide ?? null);
  }
  if (reachedEnd && !lacking && ports.size > named) {
    const present = new Set(indexes);
    for (const index of ports.keys()) if (!present.has(index)) ports.delete(index);
  }
  const unneeded = [...names.slice(deepestRank + 1), ...(narrow && !needsNarrow ? [narrow.down, narrow.up] : [])]
    .map(({ oid }) => oid)
    .filter((oid) => indexes.length > 0 && !profile.formerly?.names?.includes(oid));
  return { rows, uncounted, former, changed, lacking, skipped: new Set(unneeded) };
}
