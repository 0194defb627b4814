// Finds which profiles suit a device, and which of their columns it has, by reading one row of each.
import type { Column } from "../snmp/column.ts";
import type { Link } from "../snmp/link.ts";
import { isWithin } from "../snmp/oid.ts";
import { textOf } from "../snmp/values.ts";
import { peek } from "../snmp/walk.ts";
import { allColumns, type Profile } from "./profile.ts";

const SYS_DESCR = "1.3.6.1.2.1.1.1";
const SYS_OBJECT_ID = "1.3.6.1.2.1.1.2";

interface Detection {
  description: string;
  profiles: Profile[];
  /** Columns that the device was seen to lack. */
  absent: Set<string>;
}

/**
 * Chooses one profile for each table that the device has, since a chassis may hold both DSL and PON cards. Profiles in
 * `kept` stay candidates whatever the device answers now. Throws `SnmpFault` if the device stops answering.
 */
export async function detectProfiles(link: Link, candidates: Profile[], kept: Profile[]): Promise<Detection> {
  const system = await probe(link, [{ oid: SYS_DESCR }, { oid: SYS_OBJECT_ID }, ...candidates.flatMap(tablesOf)]);
  const [description, objectId] = system.map((column) => column.cells[0]);
  const has = (oid: string) => system.some((column) => column.oid === oid && column.type !== 0);
  const suited = [...kept];
  for (const profile of candidates) {
    const vendorOid = profile.detect?.object_id;
    if (kept.includes(profile) || !tablesOf(profile).some(({ oid }) => has(oid))) continue;
    if (vendorOid && !isWithin(textOf(objectId), vendorOid)) continue;
    if (await matchesDetectRule(link, profile)) suited.push(profile);
  }
  const byTable = new Map<string, Profile>();
  for (const profile of suited) {
    const rival = byTable.get(profile.counters.down);
    if (!rival || profile.depth > rival.depth) byTable.set(profile.counters.down, profile);
  }
  const profiles = [...byTable.values()];
  const oids = new Set(profiles.flatMap(allColumns));
  const columns = await probe(
    link,
    [...oids].map((oid) => ({ oid })),
  );
  // Some devices return an error for every Counter64, especially over SNMPv1. Treat those columns as absent and use 32
  // bits.
  const optional = profiles.flatMap(({ counters, counters32 }) => (counters32 ? [counters.down, counters.up] : []));
  const absent = columns
    .filter(({ oid, type, whole }) => type === 0 && (whole || optional.includes(oid)))
    .map((column) => column.oid);
  return { description: textOf(description), profiles, absent: new Set(absent) };
}

function tablesOf({ counters, counters32 }: Profile): { oid: string }[] {
  return counters32 ? [{ oid: counters.down }, { oid: counters32.down }] : [{ oid: counters.down }];
}

/** Whether the `detect` column matches, in its first row or in the first row of any range in `indexes`. */
async function matchesDetectRule(link: Link, { detect, indexes = [] }: Profile): Promise<boolean> {
  const oid = detect?.column;
  if (!oid) return true;
  const places = [{ oid }, ...indexes.map(({ base }) => ({ oid, after: String(Math.max(0, base - 1)) }))];
  const cells = (await probe(link, places)).flatMap((column) => column.cells);
  return cells.some((cell) => detect.matches?.test(textOf(cell)) ?? true);
}

/** Some devices return an error for a column that they lack. Ignore that, and keep the other columns. */
async function probe(link: Link, places: { oid: string; after?: string }[]): Promise<Column[]> {
  const { columns, fault, stamp } = await peek(link, places);
  if (fault && (fault.isFatal || !stamp)) throw fault;
  return columns;
}
