// The cached state of one profile's ports on one device, and the conversion of walked rows into readings.
import type { Profile } from "../profiles/profile.ts";
import type { PortStatus, Reading } from "../protocol.ts";
import { type Column, cellAt, emptyColumn, type Walk } from "../snmp/column.ts";
import { numberOf } from "../snmp/values.ts";
import {
  areCounting,
  type CounterColumns,
  type Counts,
  chooseCounts,
  countsAt,
  use64Bit,
  type Width,
} from "./counters.ts";
import type { DuplicateNames } from "./duplicate-names.ts";
import type { NameCache, Naming } from "./names.ts";
import type { Rates } from "./sync.ts";

export interface Port extends Naming, Width, Rates {
  index: string;
  /** Whether the device's `ports` and `skip_ports` settings include this port. */
  wanted: boolean;
  status: PortStatus | null;
  speedBps: number | null;
  /** Whether its speed may have changed since it was read. */
  speedIsStale: boolean;
  disabled: boolean;
  dyingGasp: boolean;
  /** The counter width of the last reading, and the monotonic time at which it was requested. */
  lastBits: 32 | 64 | null;
  askedMs: number;
}

export interface Table {
  profile: Profile;
  inverted: boolean;
  absent: Set<string>;
  /** Columns that no port needed in the last poll. They are skipped until a port needs them. */
  skipped: Set<string>;
  names: NameCache;
  ports: Map<string, Port>;
  detailsMs: number;
}

/** One port's part of a walk. */
export interface Row {
  port: Port;
  counts: Counts;
  status: PortStatus | null;
  discontinuityTicks: number | null;
}

export interface Columns {
  names: Column[];
  wide: CounterColumns;
  narrow: CounterColumns | undefined;
  status: Column | undefined;
  discontinuity: Column | undefined;
}

export function newTable(profile: Profile, inverted: boolean, duplicates: DuplicateNames): Table {
  const [absent, skipped] = [new Set<string>(), new Set<string>()];
  const names = { duplicates, owners: new Map() };
  return { profile, inverted, absent, skipped, names, ports: new Map(), detailsMs: Number.NEGATIVE_INFINITY };
}

export function newPort(index: string, { name, rank }: Naming, wanted: boolean): Port {
  return {
    name,
    rank,
    index,
    wanted,
    bits: null,
    gracePolls: 0,
    status: null,
    downSyncBps: null,
    upSyncBps: null,
    speedBps: null,
    speedIsStale: true,
    disabled: false,
    dyingGasp: false,
    lastBits: null,
    askedMs: 0,
  };
}

/** Groups a walk's columns by role. A column that was not walked counts as complete only if the device lacks it. */
export function columnsOf({ profile, absent }: Table, walk: Walk): Columns {
  const find = (oid: string) =>
    walk.columns.find((column) => column.oid === oid) ?? { ...emptyColumn(oid), whole: absent.has(oid) };
  const { names = [], counters, counters32, status, discontinuity } = profile;
  return {
    names: names.map(find),
    wide: { down: find(counters.down), up: find(counters.up) },
    narrow: counters32 && { down: find(counters32.down), up: find(counters32.up) },
    status: status && find(status.oid),
    discontinuity: discontinuity === undefined ? undefined : find(discontinuity),
  };
}

/** Undefined when the walk lacks something that the row needs, and null when the row has no counters. */
export function rowOf({ profile }: Table, columns: Columns, port: Port, guess: number): Row | null | undefined {
  const { index } = port;
  const wide = countsAt(columns.wide, index, guess);
  if (wide === undefined) return undefined;
  let counts: Counts | null;
  if (wide && areCounting(wide)) {
    counts = use64Bit(wide, port);
  } else {
    const narrow = columns.narrow ? countsAt(columns.narrow, index, guess) : null;
    if (narrow === undefined) return undefined;
    counts = chooseCounts(wide, narrow, port);
  }
  if (!counts) return null;
  const code = numberOf(cellAt(columns.status, index, guess));
  const status = code === null || !profile.status ? null : (profile.status.values[code] ?? profile.status.otherwise);
  return { port, counts, status, discontinuityTicks: numberOf(cellAt(columns.discontinuity, index, guess)) };
}

export function readingOf({ inverted }: Table, { port, counts, status, discontinuityTicks }: Row): Reading {
  const cause = port.disabled ? "disabled" : port.dyingGasp && status === "down" ? "dyingGasp" : status;
  return {
    port: port.name,
    timeMs: counts.stamp.timeMs,
    downOctets: inverted ? counts.up : counts.down,
    upOctets: inverted ? counts.down : counts.up,
    bits: counts.bits,
    uptimeTicks: counts.stamp.uptimeTicks,
    discontinuityTicks,
    status: status === "up" ? status : cause,
    speedBps: port.speedBps,
    downSyncBps: port.downSyncBps,
    upSyncBps: port.upSyncBps,
  };
}
