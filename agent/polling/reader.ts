// Everything that is remembered about one device, and a visit to it.

import { MINUTE_MS } from "../../common/units.ts";
import { pathFrom } from "../../config/settings.ts";
import type { Catalog } from "../profiles/catalog.ts";
import { survey } from "../profiles/detect.ts";
import type { Profile } from "../profiles/profile.ts";
import type { Reading } from "../protocol.ts";
import { restartedBetween, type Stamp } from "../snmp/column.ts";
import { SnmpFault } from "../snmp/fault.ts";
import { type Link, openLink } from "../snmp/link.ts";
import { lapDueMs, readLapping } from "./counter-wraps.ts";
import { outdateDetails } from "./details.ts";
import { openTwins, type TwinsFile } from "./duplicate-names.ts";
import { forgetIndexes } from "./names.ts";
import type { Device, PollingSettings } from "./settings.ts";
import { type Sweep, sweep, type Visitor } from "./sweep.ts";
import { newTable, readingOf, type Table } from "./table.ts";

/** A chassis that is still starting its cards has not yet shown all of its tables. */
const STARTING_TICKS = (10 * MINUTE_MS) / 10;
const MOST_PORTS = 100_000;

export interface Visit {
  readings: Reading[];
  /** Each reading's row. */
  indexes: string[];
  fault: SnmpFault | null;
  /** Whether the device's ports are not the ones that were remembered. */
  changed: boolean;
}

export interface DeviceReader {
  link: Link;
  twins: TwinsFile;
  description(): string;
  profiles(): Profile[];
  readAll(): Promise<Visit>;
  /** Reads only the 32-bit ports that would otherwise lap. */
  readLapping(): Promise<Visit>;
  lapDueMs(): number;
  /** Has the next visit probe the device's tables again. */
  resurvey(): void;
}

export function createReader(settings: PollingSettings, catalog: Catalog, device: Device): DeviceReader {
  const named = device.profile?.map((name) => catalog.find(name, `${settings.file}: device ${device.id}`));
  const twins = openTwins(pathFrom(settings, settings.data_dir), device.id);
  const link = openLink(device);
  const visitor: Visitor = { link, wants: portFilter(device), notice };
  let tables: Table[] = [];
  let description = "";
  let surveyed = false;
  let lastStamp: Stamp | null = null;

  function notice(stamp: Stamp | null): void {
    if (restartedBetween(lastStamp, stamp)) {
      for (const table of tables) {
        forgetIndexes(table.names);
        table.ports.clear();
      }
      surveyed = false;
    }
    lastStamp = stamp ?? lastStamp;
  }

  async function plan(): Promise<void> {
    // A profile once found is kept: were it to lapse with a card's absence, the other ports would change their names.
    const found = await survey(link, named ? [] : catalog.detectable, named ?? tables.map(({ profile }) => profile));
    description = found.description;
    tables = found.profiles.map((profile) => {
      const inverted = device.inverted ?? profile.inverted ?? false;
      const table = tables.find((each) => each.profile === profile);
      return Object.assign(table ?? newTable(profile, inverted, twins.of(profile.counters.down)), {
        absent: found.absent,
      });
    });
    for (const table of tables) outdateDetails(table);
    surveyed = true;
  }

  async function visit(read: (table: Table) => Promise<Sweep>): Promise<Visit> {
    const result: Visit = { readings: [], indexes: [], fault: null, changed: false };
    const taken = new Set<string>();
    for (const table of tables) {
      const { rows, fault, changed } = await read(table);
      result.fault ??= fault;
      result.changed ||= changed;
      for (const row of rows) {
        if (taken.has(row.port.name) || result.readings.length === MOST_PORTS) {
          result.fault ??= new SnmpFault("clash", `the ${table.profile.name} profile's ports could not all be named`);
          continue;
        }
        result.readings.push(readingOf(table, row));
        result.indexes.push(row.port.index);
      }
      if (table !== tables.at(-1)) for (const port of table.ports.values()) taken.add(port.name);
      if (fault?.ends && rows.length === 0) break;
    }
    return result;
  }

  async function readAll(): Promise<Visit> {
    const wasPlanned = surveyed;
    try {
      if (!surveyed) await plan();
    } catch (error) {
      if (!(error instanceof SnmpFault)) throw error;
      // The old plan will do, unless the device has gone altogether.
      if (tables.length === 0 || error.ends) return { readings: [], indexes: [], fault: error, changed: false };
    }
    const result = await visit((table) => sweep(visitor, table));
    const isStarting = Boolean(lastStamp?.uptimeTicks) && (lastStamp?.uptimeTicks ?? 0) < STARTING_TICKS;
    if ((result.changed && wasPlanned) || isStarting || result.readings.length === 0) surveyed = false;
    if (result.readings.length === 0) result.fault ??= new SnmpFault("empty", "it shows no port with octet counters");
    return result;
  }

  return {
    link,
    twins,
    readAll,
    description: () => description,
    profiles: () => tables.map(({ profile }) => profile),
    readLapping: () => visit((table) => readLapping(visitor, table, device.max_speed)),
    lapDueMs: () => Math.min(...tables.map((table) => lapDueMs(table, device.max_speed))),
    resurvey() {
      surveyed = false;
    },
  };
}

function portFilter({ ports, skip_ports = [] }: Device): (port: string) => boolean {
  const fits = (patterns: string[], port: string) => patterns.some((pattern) => matches(pattern, port));
  return (port) => (!ports || fits(ports, port)) && !fits(skip_ports, port);
}

/** `*` stands for any run of characters. Letter case is ignored. */
function matches(pattern: string, port: string): boolean {
  const name = port.toLowerCase();
  const [first = "", ...middle] = pattern.toLowerCase().split("*");
  const last = middle.pop();
  if (last === undefined) return name === first;
  let at = first.length;
  for (const part of middle) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && at <= name.length - last.length;
}
