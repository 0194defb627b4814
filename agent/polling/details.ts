// Reads the port details that seldom change: sync rates, speed, the reason for being down, and the serial number.
import { MAX_SPEED_BPS } from "../../common/units.ts";
import { causeColumns, speedColumns, syncColumns } from "../profiles/columns.ts";
import type { Profile } from "../profiles/profile.ts";
import { type Column, cellAt, restartedBetween, restartedInPoll, type Stamp, type Walk } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import { fillRows } from "../snmp/fill.ts";
import type { Link } from "../snmp/link.ts";
import { compareOids } from "../snmp/oid.ts";
import { hasBit, numberOf, ONES_32, serialOf } from "../snmp/values.ts";
import { walk } from "../snmp/walk.ts";
import { readRows } from "./chosen-rows.ts";
import { isInSync, ratesFrom } from "./sync.ts";
import { mayBeUp, type Port, type Table } from "./table.ts";

interface Detail {
  columns(table: Table): readonly string[];
  /** Whether this port needs the detail read. If omitted, the columns are walked for all ports. */
  isNeeded?(port: Port): boolean;
  take(profile: Profile, read: Walk, ports: Port[]): void;
}

const DETAILS: Detail[] = [
  { columns: rateColumns, take: takeRates },
  {
    columns: ({ profile }) => speedColumns(profile),
    // A DSL line's speed changes only when it retrains, which also changes its status or sync rate.
    isNeeded: (port) => port.speedIsStale || (mayBeUp(port) && !isInSync(port)),
    take: takeSpeeds,
  },
  { columns: ({ profile }) => causeColumns(profile), isNeeded: ({ status }) => status !== "up", take: takeCauses },
  {
    columns: ({ profile }) => (profile.serial ? [profile.serial] : []),
    // An ONT cannot be exchanged without going down. The hourly detection catches an exchange between two polls.
    isNeeded: ({ serialIsStale }) => serialIsStale,
    take: takeSerials,
  },
];

/**
 * Returns the first fault. One table may time out while others answer, so stop early only if a read got no reply at
 * all.
 */
export async function readDetails(link: Link, table: Table, ports: Port[], since: Stamp | null) {
  let fault: SnmpFault | null = null;
  for (const { columns, isNeeded, take } of DETAILS) {
    const oids = columns(table).filter((oid) => !table.absent.has(oid));
    const wanted = isNeeded ? ports.filter(isNeeded) : ports;
    if (oids.length === 0 || wanted.length === 0) continue;
    const read = isNeeded
      ? await readRows(
          link,
          oids,
          wanted.map(({ index }) => index),
          ports.length,
        )
      : await walkRates(link, table.profile, oids, ports);
    if (restartedBetween(since, read.stamp)) return restartedInPoll();
    take(table.profile, read, wanted);
    fault ??= read.fault;
    if (read.fault?.isFatal && !read.stamp) break;
  }
  return fault;
}

/**
 * Call after profile detection. Marks speeds and serial numbers as stale, and clears sync rates whose columns are gone, as nothing would
 * update them.
 */
export function invalidateDetails({ profile, absent, ports }: Table): void {
  const hasRates = syncColumns(profile).some((oid) => !absent.has(oid));
  for (const port of ports.values()) {
    port.speedIsStale = port.serialIsStale = true;
    if (!hasRates) port.downSyncBps = port.upSyncBps = null;
  }
}

function rateColumns({ profile, absent }: Table): readonly string[] {
  const rates = syncColumns(profile);
  return profile.stack && rates.some((oid) => !absent.has(oid)) ? [...rates, profile.stack] : rates;
}

async function walkRates(link: Link, { sync = {} }: Profile, oids: string[], ports: Port[]): Promise<Walk> {
  const read = await walk(link, oids);
  if (read.columns.every(({ indexes, gaps }) => !gaps && indexes.length === ports.length)) return read;
  const cells = Object.values(sync).flatMap(({ down, up }) => [down, up]);
  await fillRows(link, read, ({ oid, indexes, gaps }: Column) => {
    const suffixes = [...new Set(cells.filter((cell) => cell.oid === oid).map(({ suffix }) => suffix))];
    // Many ports have no rates, so look only where the walk met an error, or where it may have left the column early.
    const from = gaps ? 0 : ports.findLastIndex(({ index }) => compareOids(index, indexes.at(-1) ?? "") <= 0) + 1;
    const rows = ports.slice(from).flatMap(({ index }) => suffixes.map((suffix) => index + suffix));
    return suffixes.length > 0 ? rows : undefined;
  });
  return read;
}

/** After a partial walk, keep the last known rates (and speeds, below): they still bound what the port could carry. */
function takeRates(profile: Profile, { columns, fault }: Walk, ports: Port[]): void {
  const ratesAt = ratesFrom(profile, columns);
  for (const [at, port] of ports.entries()) {
    const fresh = ratesAt(port.index, at, mayBeUp(port));
    const down = fresh.downSyncBps ?? (fault ? port.downSyncBps : null);
    const up = fresh.upSyncBps ?? (fault ? port.upSyncBps : null);
    // A rate that could not be read may have changed, so it also marks the speed as stale.
    port.speedIsStale ||= fresh.downSyncBps !== port.downSyncBps || fresh.upSyncBps !== port.upSyncBps;
    port.downSyncBps = down;
    port.upSyncBps = up;
  }
}

function takeSpeeds(profile: Profile, read: Walk, ports: Port[]): void {
  const unitBps = profile.high_speed_unit === "bps" ? 1 : 1e6;
  const [bps, high] = [numbersIn(read, profile.speed), numbersIn(read, profile.high_speed)];
  for (const [at, port] of ports.entries()) {
    port.speedBps = speedOf(bps(port, at), high(port, at), unitBps) ?? (read.fault ? port.speedBps : null);
    port.speedIsStale = read.fault !== null;
  }
}

/** ifSpeed is trusted unless it has overflowed, because some devices give ifHighSpeed in the wrong unit. */
function speedOf(bps: number | null, highSpeed: number | null, unitBps: number): number | null {
  const high = highSpeed !== null && highSpeed * unitBps <= MAX_SPEED_BPS ? highSpeed * unitBps : null;
  if (bps === null) return high;
  if (bps === ONES_32) return high || null;
  return high !== null && high % 2 ** 32 === bps ? high : bps;
}

/**
 * If a partial walk missed the admin status or cause, keep the last value. Otherwise a disabled port would show as
 * down.
 */
function takeCauses({ disabled, dying_gasp }: Profile, read: Walk, ports: Port[]): void {
  const admin = numbersIn(read, disabled?.oid);
  const causes = read.columns.find(({ oid }) => oid === dying_gasp?.oid);
  for (const [at, port] of ports.entries()) {
    const adminCode = admin(port, at);
    const cause = cellAt(causes, port.index, at);
    if (adminCode !== null || !read.fault) port.disabled = disabled?.values.includes(adminCode ?? -1) ?? false;
    if (cause === undefined && read.fault) continue;
    port.dyingGasp = dying_gasp?.values?.includes(numberOf(cause) ?? -1) ?? hasBit(cause, dying_gasp?.bit ?? 0);
  }
}

function takeSerials(_: Profile, { columns: [serials], fault }: Walk, ports: Port[]): void {
  for (const [at, port] of ports.entries()) {
    port.serial = serialOf(cellAt(serials, port.index, at));
    port.serialIsStale = port.serial === null && fault !== null;
  }
}

function numbersIn({ columns }: Walk, oid: string | undefined): (port: Port, guess: number) => number | null {
  const column = columns.find((each) => each.oid === oid);
  return ({ index }, guess) => numberOf(cellAt(column, index, guess));
}
