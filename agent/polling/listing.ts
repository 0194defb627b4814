// Lists a device's ports for an operator: those that give readings, and those that have no counters.
import { MIB_2, ownStatusColumn, readsInterfaces } from "../profiles/columns.ts";
import type { Profile } from "../profiles/profile.ts";
import type { Reading } from "../protocol.ts";
import { type Column, cellAt } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import { compareOids, isWithin } from "../snmp/oid.ts";
import { numberOf, textOf } from "../snmp/values.ts";
import { walk } from "../snmp/walk.ts";
import { readDetails } from "./details.ts";
import type { DeviceReader } from "./reader.ts";
import { type Port, type Table, withCause } from "./table.ts";

export const IF_TYPE = "1.3.6.1.2.1.2.2.1.3";
const IF_ALIAS = "1.3.6.1.2.1.31.1.1.1.18";
/**
 * The IANA types of interfaces that are never a subscriber's: loopback, virtual, DSL channels, tunnel, VLANs, link
 * aggregate, bridge and line group. They are listed only if they have counters.
 */
const INTERNAL_TYPES = new Set([24, 53, 124, 125, 131, 135, 136, 161, 209, 210]);
const PON_TYPES = new Set([207, 208, 250, 266]);
const ONT_TYPES = new Set([270, 271]);

export interface FoundPort
  extends Pick<Reading, "port" | "status" | "downOctets" | "upOctets" | "speedBps" | "downSyncBps" | "upSyncBps"> {
  /** The row's OID suffix. */
  index: string;
  /** Null if the port has no counters. */
  bits: 32 | 64 | null;
  /** The name that an earlier release gave it, if that differs. */
  formerName: string | null;
  serial: string | null;
  profile: Profile;
  role: "ont" | "pon" | null;
  /** The IANA type, or 0 if it is not known. */
  type: number;
  /** What staff have written on the port (ifAlias). It may name a customer, so it is never printed. */
  label: string;
}

export interface Listing {
  ports: FoundPort[];
  /** The number of internal interfaces without counters, which are left out. */
  internal: number;
  /** The number of rows whose name could not be read, which are left out. */
  unnamed: number;
  /** Whether the device's settings leave any port out. */
  isFiltered: boolean;
  fault: SnmpFault | null;
}

export async function listPorts(reader: DeviceReader): Promise<Listing> {
  const { readings, indexes, fault } = await reader.readAll();
  const listing: Listing = { ports: [], internal: 0, unnamed: 0, isFiltered: false, fault };
  const unlisted = new Map(readings.map((reading, at) => [`${indexes[at]} ${reading.port}`, reading]));
  const names = new Set(readings.map(({ port }) => port));
  const isAnswering = () => !listing.fault?.isFatal;
  for (const table of reader.tables()) {
    const { profile } = table;
    const types =
      readsInterfaces(profile) && isAnswering() ? (await walk(reader.link, [IF_TYPE])).columns[0] : undefined;
    const labels = types && isAnswering() ? (await walk(reader.link, [IF_ALIAS])).columns[0] : undefined;
    const bare = new Set(table.uncounted.filter((port) => isOwnRow(table, port) && !names.has(port.name)));
    for (const port of bare) {
      if (!INTERNAL_TYPES.has(typeOf(types, port)) || port.isCountingOff) continue;
      bare.delete(port);
      listing.internal++;
    }
    if (bare.size > 0 && isAnswering()) {
      const detailsFault = await readDetails(reader.link, table, [...bare], null);
      listing.fault ??= detailsFault;
    }
    for (const port of [...table.ports.values()].sort((a, b) => compareOids(a.index, b.index))) {
      const key = `${port.index} ${port.name}`;
      const reading = unlisted.get(key);
      unlisted.delete(key);
      listing.isFiltered ||= !port.wanted;
      if (!reading && !bare.has(port)) continue;
      names.add(port.name);
      const label = textOf(cellAt(labels, port.index));
      listing.ports.push({ ...foundPort(profile, port, reading, typeOf(types, port)), label });
    }
    listing.unnamed += table.names.last?.namings.filter((naming) => naming === undefined).length ?? 0;
  }
  return listing;
}

/** A maker's table may take its names from IF-MIB, and the other interfaces are then no rows of it. */
function isOwnRow({ profile }: Table, { status }: Port): boolean {
  if (readsInterfaces(profile)) return true;
  if (ownStatusColumn(profile) && status !== null) return true;
  return !profile.status && !profile.names?.some((oid) => isWithin(oid, MIB_2));
}

function typeOf(types: Column | undefined, { index }: Port): number {
  return numberOf(cellAt(types, index)) ?? 0;
}

function foundPort(profile: Profile, port: Port, reading: Reading | undefined, type: number): Omit<FoundPort, "label"> {
  const isOnt = ONT_TYPES.has(type) || profile.ont_ports?.test(port.name);
  const isPon = PON_TYPES.has(type) || /(^|[^a-z])(x?gs?|e|x)?pon/i.test(port.name);
  return {
    port: port.name,
    index: port.index,
    status: reading ? reading.status : withCause(port, port.status),
    bits: reading?.bits ?? null,
    downOctets: reading?.downOctets ?? null,
    upOctets: reading?.upOctets ?? null,
    speedBps: port.speedBps,
    downSyncBps: port.downSyncBps,
    upSyncBps: port.upSyncBps,
    formerName: port.formerName ?? null,
    serial: port.serial,
    profile,
    type,
    role: isOnt ? "ont" : isPon ? "pon" : null,
  };
}
