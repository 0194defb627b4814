// Reads every port of one table, walking only the columns that its ports need.
import { MINUTE_MS } from "../../common/units.ts";
import { counterColumns } from "../profiles/profile.ts";
import { indexesOf, type Stamp, type Walk } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import type { Link } from "../snmp/link.ts";
import { walk } from "../snmp/walk.ts";
import { areCounting, countsAt } from "./counters.ts";
import { readDetails } from "./details.ts";
import { nameRows } from "./names.ts";
import { columnsOf, newPort, type Row, rowOf, type Table } from "./table.ts";

/** Details are cached this long, unless a port changes. At the usual 5-minute interval they are read on every poll. */
const DETAILS_CACHE_MS = 4 * MINUTE_MS;

export interface PollContext {
  link: Link;
  wants(port: string): boolean;
  /** Call with each walk's stamp before using its rows. Clears cached ports and indexes if the device has restarted. */
  checkRestart(stamp: Stamp | null): void;
}

export interface TablePoll {
  rows: Row[];
  fault: SnmpFault | null;
  /** Whether any row is new or renamed. */
  changed: boolean;
}

export async function pollTable(context: PollContext, table: Table): Promise<TablePoll> {
  const askedMs = Math.floor(performance.now());
  const oids = counterColumns(table.profile).filter((oid) => !table.absent.has(oid) && !table.skipped.has(oid));
  const counters = await walk(context.link, oids);
  context.checkRestart(counters.stamp);
  const { rows, changed, lacking, skipped } = takeRows(context, table, counters);
  if (lacking && table.skipped.size > 0) {
    table.skipped = new Set();
    if (changed) table.detailsMs = Number.NEGATIVE_INFINITY;
    if (!counters.fault) {
      const again = await pollTable(context, table);
      return { ...again, changed: changed || again.changed };
    }
  } else if (!counters.fault) {
    table.skipped = skipped;
  }
  let stale = changed || askedMs - table.detailsMs > DETAILS_CACHE_MS;
  for (const { port, status, counts } of rows) {
    if (status !== null && status !== port.status) {
      stale = port.speedIsStale = true;
      port.disabled = port.dyingGasp = false;
    }
    port.status = status ?? port.status;
    port.lastBits = counts.bits;
    port.askedMs = askedMs;
  }
  if (!stale || rows.length === 0) return { rows, changed, fault: counters.fault };
  table.detailsMs = askedMs;
  const fault = await readDetails(
    context.link,
    table,
    rows.map(({ port }) => port),
    counters.stamp,
  );
  return { rows, changed, fault: counters.fault ?? fault };
}

function takeRows({ wants }: PollContext, table: Table, counters: Walk) {
  const { profile, ports } = table;
  const columns = columnsOf(table, counters);
  const { names, wide, narrow } = columns;
  const indexes = indexesOf([...names, wide.down, wide.up, ...(narrow ? [narrow.down, narrow.up] : [])]);
  const namings = nameRows(profile, names, indexes, table.names);
  const rows: Row[] = [];
  let [changed, lacking, needsNarrow, deepestRank, named] = [false, false, false, 0, 0];
  for (let at = 0; at < indexes.length; at++) {
    const index = indexes[at] ?? "";
    const naming = namings[at];
    lacking ||= naming === undefined;
    if (!naming) continue;
    let port = ports.get(index);
    if (port?.name !== naming.name) {
      port = newPort(index, naming, wants(naming.name));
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
    needsNarrow ||=
      row?.counts.bits === 64 ? !areCounting(row.counts) : !areCounting(countsAt(wide, index, at) ?? null);
  }
  if (!counters.fault && !lacking && ports.size > named) {
    const present = new Set(indexes);
    for (const index of ports.keys()) if (!present.has(index)) ports.delete(index);
  }
  const unneeded = [...names.slice(deepestRank + 1), ...(narrow && !needsNarrow ? [narrow.down, narrow.up] : [])];
  return { rows, changed, lacking, skipped: new Set(indexes.length > 0 ? unneeded.map(({ oid }) => oid) : []) };
}
