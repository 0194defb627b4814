// Finds which profiles suit a device, and which of their columns it has, by reading one row of each.
import { type Column, SYS_DESCR } from "../snmp/column.ts";
import type { Link } from "../snmp/link.ts";
import { isWithin } from "../snmp/oid.ts";
import { textOf } from "../snmp/values.ts";
import { peek } from "../snmp/walk.ts";
import { pollColumns, tableColumns } from "./columns.ts";
import { distinct } from "./fields.ts";
import type { DetectRule, Profile } from "./profile.ts";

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
  const ruleColumns = candidates.flatMap(({ detect = [] }) => detect.map(({ column }) => column));
  const system = await probe(
    link,
    distinct([SYS_DESCR, SYS_OBJECT_ID, ...candidates.flatMap(tableColumns), ...ruleColumns]),
  );
  const [description, objectId] = system.map((column) => column.cells[0]);
  const has = (oid: string) => system.some((column) => column.oid === oid && column.type !== 0);

  async function matches(profile: Profile, rule: DetectRule): Promise<boolean> {
    if (rule.object_id && !isWithin(textOf(objectId), rule.object_id)) return false;
    return !rule.column || (has(rule.column) && matchesText(link, profile, rule));
  }

  const suited = [...kept];
  for (const profile of candidates) {
    if (kept.includes(profile) || !tableColumns(profile).some(has)) continue;
    for (const rule of profile.detect ?? [{}]) {
      if (!suited.includes(profile) && (await matches(profile, rule))) suited.push(profile);
    }
  }
  const byTable = new Map<string, Profile>();
  for (const profile of suited) {
    const rival = byTable.get(profile.counters.down);
    if (!rival || precedence(profile) > precedence(rival)) byTable.set(profile.counters.down, profile);
  }
  const profiles = [...byTable.values()];
  // Some devices return an error for every Counter64, especially over SNMPv1. Treat those columns as absent and use 32
  // bits.
  const optional = profiles.flatMap(({ counters, counters32, packets }) => [
    ...(counters32 ? [counters.down, counters.up] : []),
    ...(packets ? [packets.down, packets.up] : []),
  ]);
  const absent = (await probe(link, distinct(profiles.flatMap(pollColumns))))
    .filter(({ oid, type, whole, gaps }) => type === 0 && ((whole && !gaps) || optional.includes(oid)))
    .map((column) => column.oid);
  return { description: textOf(description), profiles, absent: new Set(absent) };
}

/** The more specific profile wins, but a shipped one never displaces an operator's own that has a `detect` rule. */
function precedence({ depth, isOwn, detect }: Profile): number {
  return depth + (isOwn && detect ? 100 : 0);
}

/** Whether the rule's column matches, in its first row or in the first row of any range in `indexes`. */
async function matchesText(link: Link, { indexes = [] }: Profile, { column, matches }: DetectRule): Promise<boolean> {
  if (!column || !matches) return true;
  const places = [column, ...indexes.map(({ base }) => ({ oid: column, after: String(Math.max(0, base - 1)) }))];
  return (await probe(link, places)).some(({ cells }) => cells.some((cell) => matches.test(textOf(cell))));
}

/** Some devices return an error for a column that they lack. Ignore that, and keep the other columns. */
export async function probe(link: Link, places: (string | { oid: string; after: string })[]): Promise<Column[]> {
  const { columns, fault, stamp } = await peek(
    link,
    places.map((place) => (typeof place === "string" ? { oid: place } : place)),
  );
  if (fault && (fault.isFatal || (!stamp && fault.kind !== "cell"))) throw fault;
  return columns;
}
