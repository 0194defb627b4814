// Reads every port of one table, with no more columns than its ports need.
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

/** Details are read with every poll, unless polls come faster than this and no port has changed. */
const DETAILS_LAST_MS = 4 * MINUTE_MS;

export interface Visitor {
  link: Link;
  wants(port: string): boolean;
  /** Is shown each walk before its rows are used, and forgets what a restart has made untrue. */
  notice(stamp: Stamp | null): void;
}

export interface Sweep {
  rows: Row[];
  fault: SnmpFault | null;
  /** Whether it met rows that are new, or that have new names. */
  changed: boolean;
}

export async function sweep(visitor: Visitor, table: Table): Promise<Sweep> {
  const askedMs = Math.floor(performance.now());
  const oids = counterColumns(table.profile).filter((oid) => !table.absent.has(oid) && !table.spare.has(oid));
  const counters = await walk(visitor.link, oids);
  visitor.notice(counters.stamp);
  const { rows, changed, lacking, spare } = takeRows(visitor, table, counters);
  if (lacking && table.spare.size > 0) {
    table.spare = new Set();
    if (changed) table.detailsMs = Number.NEGATIVE_INFINITY;
    if (!counters.fault) {
      const again = await sweep(visitor, table);
      return { ...again, changed: changed || again.changed };
    }
  } else if (!counters.fault) {
    table.spare = spare;
  }
  let stale = changed || askedMs - table.detailsMs > DETAILS_LAST_MS;
  for (const { port, status, counts } of rows) {
    if (status !== null && status !== port.status) {
      stale = port.speedIsOld = true;
      port.disabled = port.dyingGasp = false;
    }
    port.status = status ?? port.status;
    port.lastBits = counts.bits;
    port.askedMs = askedMs;
  }
  if (!stale || rows.length === 0) return { rows, changed, fault: counters.fault };
  table.detailsMs = askedMs;
  const fault = await readDetails(
    visitor.link,
    table,
    rows.map(({ port }) => port),
    counters.stamp,
  );
  return { rows, changed, fault: counters.fault ?? fault };
}

function takeRows({ wants }: Visitor, table: Table, counters: Walk) {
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
  return { rows, changed, lacking, spare: new Set(indexes.length > 0 ? unneeded.map(({ oid }) => oid) : []) };
}
