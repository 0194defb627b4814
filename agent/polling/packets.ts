// Packet counters tell a wrap of a 32-bit octet counter from a clearing, so only ports on 32 bits need them.
import { packetColumns } from "../profiles/columns.ts";
import { cellAt, type Walk } from "../snmp/column.ts";
import type { Link } from "../snmp/link.ts";
import { octetsOf } from "../snmp/values.ts";
import { isWorthWalking, readRows } from "./chosen-rows.ts";
import type { Row, Table } from "./table.ts";

/** Counters from another table are not cleared together with the interface's packet counters. */
const needsPackets = ({ counts, isDerived }: Row) => counts.bits === 32 && !isDerived;

/**
 * Gives packet counts to the rows that need them. They come from `counters` if it has them, and otherwise from a read
 * of their own, which is returned.
 */
export async function addPackets(link: Link, table: Table, rows: Row[], counters: Walk): Promise<Walk | undefined> {
  const oids = packetColumns(table.profile);
  if (oids.length === 0 || oids.some((oid) => table.absent.has(oid))) return undefined;
  const wanted = rows.filter(needsPackets);
  if (wanted.length === 0) return undefined;
  const isRead = counters.columns.some(({ oid }) => oid === oids[0]);
  const indexes = wanted.map(({ port }) => port.index);
  const read = isRead ? counters : await readRows(link, oids, indexes, table.ports.size);
  const [down, up] = oids.map((oid) => read.columns.find((column) => column.oid === oid));
  for (const [at, row] of wanted.entries()) {
    row.downPackets = countOf(octetsOf(cellAt(down, row.port.index, at)));
    row.upPackets = countOf(octetsOf(cellAt(up, row.port.index, at)));
  }
  return isRead ? undefined : read;
}

function countOf(packets: bigint | null): number | undefined {
  return packets === null ? undefined : Number(BigInt.asUintN(32, packets));
}

/** Whether so many ports need packet counters that they are best walked along with the octets. */
export function shouldWalkPackets(table: Table, rows: Row[]): boolean {
  return isWorthWalking(rows.filter(needsPackets).length, table.ports.size);
}
