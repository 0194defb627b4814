// The cached state of one profile's ports on one device, and the conversion of walked rows into readings.
import type { Profile } from "../profiles/profile.ts";
import type { PortStatus, Reading } from "../protocol.ts";
import { cellAt } from "../snmp/column.ts";
import { numberOf } from "../snmp/values.ts";
import { areCounting, type Counts, chooseCounts, countsAt, type StillWatch, use64Bit, type Width } from "./counters.ts";
import type { DuplicateNamesFile } from "./duplicate-names.ts";
import type { NameCache, Naming } from "./names.ts";
import type { Rates } from "./sync.ts";
import type { ColumnChoice, Columns } from "./table-columns.ts";

export interface Port extends Naming, Width, StillWatch, Rates {
  /** The name that an earlier release gave it, if that differs. */
  formerName: string | undefined;
  index: string;
  /** Whether the device's `ports` and `skip_ports` settings include this port. */
  wanted: boolean;
  status: PortStatus | null;
  speedBps: number | null;
  /** Whether its speed may have changed since it was read. */
  speedIsStale: boolean;
  /** The serial number of its ONT, in the poll that has read it. */
  serial: string | null;
  serialIsStale: boolean;
  /** Whether it lacks counters because the device has been told not to count it. */
  isCountingOff: boolean;
  disabled: boolean;
  dyingGasp: boolean;
  /** The counter width of the last reading, and the monotonic time at which it was requested. */
  lastBits: 32 | 64 | null;
  askedMs: number;
  /** Its ifLastChange at the last read of line health. */
  lastChangeTicks: number | undefined;
}

export interface Table extends ColumnChoice {
  inverted: boolean;
  isNewlyDetected: boolean;
  names: NameCache;
  formerNames: NameCache;
  ports: Map<string, Port>;
  /** The wanted ports that had no counters in the last poll. */
  uncounted: Port[];
  detailsMs: number;
}

/** One port's part of a walk. */
export interface Row {
  port: Port;
  counts: Counts;
  /** The profile's first choice of counters, unless the row was given others because those are missing or 0. */
  wide?: Counts;
  /** Whether `counts` are a sum, a total of bins, or from `other_counters`. */
  isDerived?: boolean;
  status: PortStatus | null;
  discontinuityTicks: number | null;
  downPackets?: number;
  upPackets?: number;
}

export function newTable(profile: Profile, inverted: boolean, duplicates: DuplicateNamesFile): Table {
  const { counters, formerly, status, other_status = [] } = profile;
  // The record of repeated names that an earlier release kept for this table applies to the former names.
  const formerKey = formerly?.counters?.down ?? counters.down;
  const key = formerly && !formerly.counters ? `${counters.down} ${profile.name}` : counters.down;
  return {
    profile,
    statuses: [...other_status, ...(status ? [status] : [])],
    inverted,
    absent: new Set(),
    isNewlyDetected: true,
    skipped: new Set(),
    walksPackets: false,
    names: { duplicates: duplicates.of(key), owners: new Map() },
    formerNames: { duplicates: duplicates.of(formerKey), owners: new Map() },
    ports: new Map(),
    uncounted: [],
    detailsMs: Number.NEGATIVE_INFINITY,
  };
}

export function newPort(index: string, { name, rank }: Naming, formerName: string | undefined, wanted: boolean): Port {
  return {
    name,
    rank,
    formerName,
    index,
    wanted,
    bits: null,
    gracePolls: 0,
    lastDown: null,
    lastUp: null,
    wideIsStuck: false,
    movingPolls: 0,
    check: null,
    status: null,
    downSyncBps: null,
    upSyncBps: null,
    speedBps: null,
    speedIsStale: true,
    serial: null,
    serialIsStale: true,
    isCountingOff: false,
    disabled: false,
    dyingGasp: false,
    lastBits: null,
    askedMs: 0,
    lastChangeTicks: undefined,
  };
}

export function mayBeUp({ status }: Port): boolean {
  return status === "up" || status === "unknown" || status === null;
}

/** Undefined when the walk lacks something that the row needs, and null when the row has no counters. */
export function rowOf(table: Table, columns: Columns, port: Port, guess: number): Row | null | undefined {
  const { index } = port;
  const wide = countsAt(columns.wide, index, guess);
  if (wide === undefined) return undefined;
  const isCounting = wide !== null && areCounting(wide);
  let counts =
    isCounting && !port.wideIsStuck && port.bits !== null
      ? use64Bit(wide, port)
      : interfaceCounts(columns, port, wide, guess);
  if (counts === undefined) return undefined;
  let source = columns.wide;
  for (let at = 0; at < columns.others.length && !areCounting(counts); at++) {
    const other = columns.others[at] ?? source;
    port.isCountingOff ||= other.isOff?.(index) ?? false;
    const its = countsAt(other, index, guess);
    if (its === undefined) return undefined;
    if (its && (!counts || areCounting(its))) {
      counts = its;
      source = other;
    }
  }
  if (!counts) return null;
  return {
    port,
    counts,
    wide: isCounting ? wide : undefined,
    isDerived: source.sourceTicks !== undefined,
    status: statusOf(table, columns, index, guess),
    discontinuityTicks: source.sourceTicks?.(index) ?? numberOf(cellAt(columns.discontinuity, index, guess)),
  };
}

/** Chooses between the two widths, for a new port or one whose 64-bit counters are in doubt. */
function interfaceCounts(columns: Columns, port: Port, wide: Counts | null, guess: number): Counts | null | undefined {
  const narrow = columns.narrow ? countsAt(columns.narrow, port.index, guess) : null;
  if (!wide || !areCounting(wide)) return narrow === undefined ? undefined : chooseCounts(wide, narrow, port);
  // A 64-bit counter that is 0 may be stuck, which only the 32-bit one can tell.
  if (narrow === undefined && (port.wideIsStuck || wide.down === 0n || wide.up === 0n)) return undefined;
  port.wideIsStuck ||= hasNeverCounted(wide, narrow);
  if (!port.wideIsStuck || !narrow) return use64Bit(wide, port);
  port.bits = narrow.bits;
  return narrow;
}

/** Whether a 64-bit counter has never counted, though the 32-bit one has. */
function hasNeverCounted(wide: Counts, narrow: Counts | null | undefined): boolean {
  if (wide.bits !== 64 || !narrow?.paired) return false;
  return (wide.down === 0n && Boolean(narrow.down)) || (wide.up === 0n && Boolean(narrow.up));
}

export function statusOf({ statuses }: Table, columns: Columns, index: string, guess: number): PortStatus | null {
  for (let at = 0; at < statuses.length; at++) {
    const code = numberOf(cellAt(columns.statuses[at], index, guess));
    if (code !== null) return statuses[at]?.values[code] ?? statuses[at]?.otherwise ?? null;
  }
  return null;
}

/** A status with its cause, if the port is not up and the cause is known. */
export function withCause({ disabled, dyingGasp }: Port, status: PortStatus | null): PortStatus | null {
  if (status === "up") return status;
  return disabled ? "disabled" : dyingGasp && status === "down" ? "dyingGasp" : status;
}

export function readingOf({ inverted }: Table, row: Row): Reading {
  const { port, counts, status, discontinuityTicks } = row;
  const reading: Reading = {
    port: port.name,
    timeMs: counts.stamp.timeMs,
    downOctets: inverted ? counts.up : counts.down,
    upOctets: inverted ? counts.down : counts.up,
    bits: counts.bits,
    uptimeTicks: counts.stamp.uptimeTicks,
    discontinuityTicks,
    status: withCause(port, status),
    speedBps: port.speedBps,
    downSyncBps: port.downSyncBps,
    upSyncBps: port.upSyncBps,
  };
  if (row.downPackets !== undefined) reading[inverted ? "upPackets" : "downPackets"] = row.downPackets;
  if (row.upPackets !== undefined) reading[inverted ? "downPackets" : "upPackets"] = row.upPackets;
  if (port.serial !== null) reading.serial = port.serial;
  return reading;
}
