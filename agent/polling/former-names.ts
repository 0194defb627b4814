// Lines may be sold under the names that an earlier release gave to ports. The agent knows nothing of lines, so it sends
// such a port's reading under both names, and the collector keeps the one that is sold.
import type { Reading } from "../protocol.ts";
import { indexesOf } from "../snmp/column.ts";
import { countsAt } from "./counters.ts";
import { nameRows } from "./names.ts";
import { type Port, type Row, readingOf, type Table } from "./table.ts";
import type { Columns } from "./table-columns.ts";

/** The former name of each row that has one, by index. */
export function formerNames(
  { profile, formerNames: cache }: Table,
  columns: Columns,
  indexes: string[],
): Map<string, string> {
  const { formerly } = profile;
  if (!formerly) return new Map();
  const names = (formerly.names ?? []).map(columns.find);
  const { counters } = formerly;
  const rows = counters ? indexesOf([columns.find(counters.down), columns.find(counters.up)]) : indexes;
  const namings = nameRows(formerly, names, rows, cache);
  return new Map(namings.flatMap((naming, at) => (naming ? [[rows[at] ?? "", naming.name]] : [])));
}

/** A copy of a port's reading under its former name. */
export function underFormerName(port: Port, reading: Reading): Reading {
  return { ...reading, port: port.formerName ?? port.name, currentName: port.name };
}

/** The readings of rows that were ports of their own, and are now parts of the port whose index starts theirs. */
export function formerParts(table: Table, columns: Columns, names: Map<string, string>, rows: Row[]): Reading[] {
  const counters = table.profile.formerly?.counters;
  if (!counters) return [];
  const pair = { down: columns.find(counters.down), up: columns.find(counters.up) };
  const statuses = new Map(rows.map(({ port, status }) => [port, status]));
  return [...names].flatMap(([index, name], at) => {
    const port = table.ports.get(index) ?? table.ports.get(index.replace(/\..*/, ""));
    const counts = countsAt(pair, index, at);
    if (!port || !counts) return [];
    const row = { port, counts, status: statuses.get(port) ?? null, discontinuityTicks: null };
    return [{ ...readingOf(table, row), port: name, currentName: port.name }];
  });
}
