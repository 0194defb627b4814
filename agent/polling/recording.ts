// Records a walk for a bug report, in snmpsim's format. Only the columns that profiles read are recorded, which leaves
// out aliases, customers' names, host names and contacts. What is private in those columns is masked.
import { loadCatalog } from "../profiles/catalog.ts";
import { allColumns, sourcesOf } from "../profiles/columns.ts";
import { distinct } from "../profiles/fields.ts";
import type { Profile } from "../profiles/profile.ts";
import { type Column, SYS_DESCR } from "../snmp/column.ts";
import { fillRows } from "../snmp/fill.ts";
import { snmp } from "../snmp/library.ts";
import { openLink } from "../snmp/link.ts";
import { compareOids } from "../snmp/oid.ts";
import { textOf } from "../snmp/values.ts";
import { walk } from "../snmp/walk.ts";
import { IF_TYPE } from "./listing.ts";
import { createMasker, maskDescription } from "./masking.ts";
import { deviceFailure } from "./probe.ts";
import type { Device, PollingSettings } from "./settings.ts";

/** sysObjectID, sysUpTime, ifNumber and ifIndex. */
const CONTEXT = [SYS_DESCR, ...["1.2", "1.3", "2.1", "2.2.1.1"].map((oid) => `1.3.6.1.2.1.${oid}`), IF_TYPE];

export interface Recording {
  lines: string[];
  /** Why it is incomplete, if it is. */
  fault: string | null;
}

/** Records every column that any profile reads, whether or not that profile was detected. */
export async function recordDevice(settings: PollingSettings, device: Device): Promise<Recording> {
  const catalog = loadCatalog(settings);
  const named = (device.profile ?? []).map((name) => catalog.find(name, `${settings.file}: device ${device.id}`));
  const profiles = [...catalog.detectable, ...named];
  const ruleColumns = profiles.flatMap(({ detect = [] }) => detect.map(({ column }) => column));
  const link = openLink(device);
  const read = await walk(link, distinct([...CONTEXT, ...profiles.flatMap(allColumns), ...ruleColumns]));
  await fillRows(link, read, (column) => rowsOfTable(read.columns, column)).finally(link.client.close);
  const lines = linesOf(profiles, read.columns);
  if (read.fault && lines.length === 0) throw deviceFailure(device, read.fault);
  return { lines, fault: read.fault?.message ?? null };
}

/** The rows of the longest column in the same table. ifXTable has the rows of ifTable. */
function rowsOfTable(columns: Column[], { oid }: Column): string[] | undefined {
  const tableOf = (column: string) => column.replace(/\.\d+$/, "").replace("1.3.6.1.2.1.31.1.1.1", "1.3.6.1.2.1.2.2.1");
  const siblings = columns.filter((column) => tableOf(column.oid) === tableOf(oid)).map(({ indexes }) => indexes);
  return siblings.sort((a, b) => b.length - a.length)[0];
}

function linesOf(profiles: Profile[], columns: Column[]): string[] {
  const masker = createMasker();
  const serials = new Set(profiles.map(({ serial }) => serial));
  const rules = profiles.flatMap(({ detect = [] }) => detect);
  const numeric = new Set(
    profiles.flatMap((profile) => [
      ...[...sourcesOf(profile), profile.counters32].flatMap((pair) => [pair?.down, pair?.up]),
      profile.dying_gasp?.oid,
    ]),
  );

  function masked({ oid, indexes, cells }: Column): string[] {
    const texts = cells.map((cell) => (typeof cell === "string" ? cell : ""));
    if (numeric.has(oid)) return texts;
    if (oid === SYS_DESCR) return texts.map(maskDescription);
    if (serials.has(oid)) return texts.map(masker.serial);
    return masker.names(texts, indexes).map((name, at) => {
      const text = textOf(texts[at]);
      // Keep the part by which a profile is detected.
      const [kept] = rules.flatMap(({ column, matches }) => (column === oid && matches?.exec(text)) || []);
      return name === texts[at] || kept === undefined ? name : kept === text ? kept : `${kept} ${name}`;
    });
  }

  const rows = columns.flatMap((column) => {
    const { oid, type, indexes, cells } = column;
    const texts = type === snmp.ObjectType.OID ? undefined : masked(column);
    return cells.map((value, at) => {
      const place = `${oid}.${masker.index(indexes[at] ?? "")}`;
      if (typeof value !== "string") return { place, value: `${numberType(type, value)}|${value}` };
      return { place, value: texts ? stringField(texts[at] ?? "") : `${type}|${value}` };
    });
  });
  // One profile's column may lie inside another's.
  const lines = new Map(rows.sort((a, b) => compareOids(a.place, b.place)).map(({ place, value }) => [place, value]));
  return [...lines].map(([place, value]) => `${place}|${value}`);
}

/** A column keeps only the type of its last value, which need not suit the others. */
function numberType(type: number, value: number | bigint): number {
  const { Integer, Counter, Gauge, TimeTicks, Counter64 } = snmp.ObjectType;
  if (typeof value === "bigint") return Counter64;
  if (value < 0) return Integer;
  return [Counter, Gauge, TimeTicks].includes(type) ? type : value < 2 ** 31 ? Integer : Gauge;
}

function stringField(text: string): string {
  const isPlain = /^([!-~]([ -~]*[!-~])?)?$/.test(text);
  return isPlain ? `4|${text}` : `4x|${Buffer.from(text, "latin1").toString("hex")}`;
}
