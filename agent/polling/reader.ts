// Polls one device, and keeps what is known about it between polls.

import { MINUTE_MS } from "../../common/units.ts";
import { pathFrom } from "../../config/settings.ts";
import type { Catalog } from "../profiles/catalog.ts";
import { detectProfiles } from "../profiles/detect.ts";
import type { Reading } from "../protocol.ts";
import { restartedBetween, type Stamp } from "../snmp/column.ts";
import { SnmpFault } from "../snmp/fault.ts";
import { type Link, openLink } from "../snmp/link.ts";
import { forgetOldQuirks } from "../snmp/quirks.ts";
import { type BinTotals, openBinTotals } from "./bin-totals.ts";
import { readBeforeWrap, wrapDueMs } from "./counter-wraps.ts";
import { invalidateDetails } from "./details.ts";
import { type DuplicateNamesFile, openDuplicateNames } from "./duplicate-names.ts";
import { underFormerName } from "./former-names.ts";
import { forgetIndexes } from "./names.ts";
import type { Device, PollingSettings } from "./settings.ts";
import { type PollContext, pollTable, type TablePoll } from "./sweep.ts";
import { newTable, readingOf, type Table } from "./table.ts";

/**
 * Below this uptime, detection is repeated at every poll: a chassis that is still booting its cards may lack some
 * tables.
 */
const STARTING_TICKS = (10 * MINUTE_MS) / 10;
const MAX_PORTS = 100_000;
const STUCK_NOTE = "Some of its 64-bit counters stand still while the 32-bit ones count, so those ports use 32 bits.";

export interface PollResult {
  readings: Reading[];
  /** The SNMP index of each reading. */
  indexes: string[];
  /** More readings, under the names that an earlier release gave to the ports. */
  formerReadings: Reading[];
  fault: SnmpFault | null;
  /** Whether ports were added or renamed since the last poll. */
  changed: boolean;
}

export interface DeviceReader {
  link: Link;
  duplicateNames: DuplicateNamesFile;
  binTotals: BinTotals;
  description(): string;
  tables(): Table[];
  /** What has had to be done to read the device, as a sentence for each topic. */
  notes(): Map<string, string>;
  readAll(): Promise<PollResult>;
  /** Reads only the 32-bit ports whose counters could wrap before the next poll. */
  readBeforeWrap(): Promise<PollResult>;
  wrapDueMs(): number;
  /** Makes the next poll detect the device's tables again. */
  redetect(): void;
}

export function createReader(settings: PollingSettings, catalog: Catalog, device: Device): DeviceReader {
  const named = device.profile?.map((name) => catalog.find(name, `${settings.file}: device ${device.id}`));
  const dataDir = pathFrom(settings, settings.data_dir);
  const duplicateNames = openDuplicateNames(dataDir, device.id);
  const binTotals = openBinTotals(dataDir, device.id);
  const link = openLink(device);
  const context: PollContext = { link, binTotals, wants: portFilter(device), checkRestart };
  let tables: Table[] = [];
  let description = "";
  let detected = false;
  let lastStamp: Stamp | null = null;

  function checkRestart(stamp: Stamp | null): void {
    if (restartedBetween(lastStamp, stamp)) {
      for (const table of tables) {
        forgetIndexes(table.names);
        if (table.profile.formerly) forgetIndexes(table.formerNames);
        table.ports.clear();
      }
      forgetOldQuirks(link.quirks);
      link.quirks.bulkTestMs = 0;
      detected = false;
    }
    lastStamp = stamp ?? lastStamp;
  }

  async function detectTables(): Promise<void> {
    // Keep every profile once detected. If one were dropped while its card is out, other ports could change names.
    const found = await detectProfiles(
      link,
      named ? [] : catalog.detectable,
      named ?? tables.map(({ profile }) => profile),
    );
    description = found.description;
    tables = found.profiles.map((profile) => {
      const inverted = device.inverted ?? profile.inverted ?? false;
      const table = tables.find((each) => each.profile === profile);
      return Object.assign(table ?? newTable(profile, inverted, duplicateNames), {
        absent: found.absent,
        isNewlyDetected: true,
      });
    });
    for (const table of tables) invalidateDetails(table);
    detected = true;
  }

  async function readTables(read: (table: Table) => Promise<TablePoll>): Promise<PollResult> {
    const result: PollResult = noReadings(null);
    const taken = new Set<string>();
    for (const table of tables) {
      const { rows, parts = [], fault, changed } = await read(table);
      result.fault ??= fault;
      result.changed ||= changed;
      for (const row of rows) {
        if (taken.has(row.port.name) || result.readings.length === MAX_PORTS) {
          result.fault ??= new SnmpFault("clash", `the ${table.profile.name} profile's ports could not all be named`);
          continue;
        }
        const reading = readingOf(table, row);
        result.readings.push(reading);
        result.indexes.push(row.port.index);
        if (row.port.formerName) result.formerReadings.push(underFormerName(row.port, reading));
        if (row.port.wideIsStuck) link.quirks.notes.set("stuck", STUCK_NOTE);
      }
      result.formerReadings = result.formerReadings.concat(parts);
      if (table !== tables.at(-1)) for (const port of table.ports.values()) taken.add(port.name);
      if (fault?.isFatal && rows.length === 0) break;
    }
    return result;
  }

  async function readAll(): Promise<PollResult> {
    const wasDetected = detected;
    try {
      if (!detected) await detectTables();
    } catch (error) {
      if (!(error instanceof SnmpFault)) throw error;
      // If detection fails, poll the previously detected tables, unless the device is not responding at all.
      if (tables.length === 0 || error.isFatal) return noReadings(error);
    }
    const result = await readTables((table) => pollTable(context, table));
    const isStarting = Boolean(lastStamp?.uptimeTicks) && (lastStamp?.uptimeTicks ?? 0) < STARTING_TICKS;
    if ((result.changed && wasDetected) || isStarting || result.readings.length === 0) detected = false;
    if (result.readings.length === 0) result.fault ??= new SnmpFault("empty", "it shows no port with octet counters");
    return result;
  }

  return {
    link,
    duplicateNames,
    binTotals,
    readAll,
    description: () => description,
    tables: () => tables,
    notes: () => link.quirks.notes,
    readBeforeWrap: () => readTables((table) => readBeforeWrap(context, table, device.max_speed)),
    wrapDueMs: () => Math.min(...tables.map((table) => wrapDueMs(table, device.max_speed))),
    redetect() {
      detected = false;
    },
  };
}

function noReadings(fault: SnmpFault | null): PollResult {
  return { readings: [], indexes: [], formerReadings: [], fault, changed: false };
}

function portFilter({ ports, skip_ports = [] }: Device): (names: string[]) => boolean {
  const fits = (patterns: string[], names: string[]) =>
    patterns.some((pattern) => names.some((name) => matches(pattern, name)));
  return (names) => (!ports || fits(ports, names)) && !fits(skip_ports, names);
}

/** `*` matches any run of characters. Case is ignored. */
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
