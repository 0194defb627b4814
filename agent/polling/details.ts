// Reads the port details that seldom change: sync rates, speed, and the reason for being down.
import { MAX_SPEED_BPS } from "../../common/units.ts";
import { causeColumns, type Profile, speedColumns, syncColumns } from "../profiles/profile.ts";
import { cellAt, restartedBetween, restartedInPoll, type Stamp, type Walk } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import type { Link } from "../snmp/link.ts";
import { getRows } from "../snmp/rows.ts";
import { numberOf, ONES_32 } from "../snmp/values.ts";
import { walk } from "../snmp/walk.ts";
import { isInSync, ratesFrom } from "./sync.ts";
import type { Port, Table } from "./table.ts";

/** A GET costs several times as much per value as a walk, so above this share of the rows a walk is cheaper. */
const MAX_GET_SHARE = 0.25;

interface Detail {
  columns(table: Table): string[];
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
    const indexes = wanted.length <= MAX_GET_SHARE * ports.length && wanted.map(({ index }) => index);
    const read = await (indexes ? getRows(link, oids, indexes) : walk(link, oids));
    if (restartedBetween(since, read.stamp)) return restartedInPoll();
    take(table.profile, read, wanted);
    fault ??= read.fault;
    if (read.fault?.isFatal && !read.stamp) break;
  }
  return fault;
}

/**
 * Call after profile detection. Marks speeds as stale, and clears sync rates whose columns are gone, as nothing would
 * update them.
 */
export function invalidateDetails({ profile, absent, ports }: Table): void {
  const hasRates = syncColumns(profile).some((oid) => !absent.has(oid));
  for (const port of ports.values()) {
    port.speedIsStale = true;
    if (!hasRates) port.downSyncBps = port.upSyncBps = null;
  }
}

function rateColumns({ profile, absent }: Table): string[] {
  const rates = syncColumns(profile);
  return profile.stack && rates.some((oid) => !absent.has(oid)) ? [...rates, profile.stack] : rates;
}

function mayBeUp({ status }: Port): boolean {
  return status === "up" || status === "unknown" || status === null;
}

/** After a partial walk, keep the last known rates (and speeds, below): they still bound what the port could carry. */
function takeRates(profile: Profile, { columns, fault }: Walk, ports: Port[]): void {
  const ratesAt = ratesFrom(profile, columns);
  for (const [at, port] of ports.entries()) {
    const fresh = ratesAt(port.index, at);
    const down = fresh.downSyncBps ?? (fault ? port.downSyncBps : null);
    const up = fresh.upSyncBps ?? (fault ? port.upSyncBps : null);
    // A rate that could not be read may have changed, so it also marks the speed as stale.
    port.speedIsStale ||= fresh.downSyncBps !== port.downSyncBps || fresh.upSyncBps !== port.upSyncBps;
    port.downSyncBps = down;
    port.upSyncBps = up;
  }
}

function takeSpeeds(profile: Profile, read: Walk, ports: Port[]): void {
  const [bps, mbps] = [numbersIn(read, profile.speed), numbersIn(read, profile.high_speed)];
  for (const [at, port] of ports.entries()) {
    port.speedBps = speedOf(bps(port, at), mbps(port, at)) ?? (read.fault ? port.speedBps : null);
    port.speedIsStale = read.fault !== null;
  }
}

/** ifSpeed is trusted unless it has overflowed, because some devices give ifHighSpeed in the wrong unit. */
function speedOf(bps: number | null, mbps: number | null): number | null {
  const high = mbps !== null && mbps * 1e6 <= MAX_SPEED_BPS ? mbps * 1e6 : null;
  if (bps === null) return high;
  if (bps === ONES_32) return high || null;
  return high !== null && high % 2 ** 32 === bps ? high : bps;
}

/**
 * If a partial walk missed the admin status or cause, keep the last value. Otherwise a disabled port would show as
 * down.
 */
function takeCauses({ disabled, dying_gasp }: Profile, read: Walk, ports: Port[]): void {
  const [admin, cause] = [numbersIn(read, disabled?.oid), numbersIn(read, dying_gasp?.oid)];
  for (const [at, port] of ports.entries()) {
    const adminCode = admin(port, at);
    const causeCode = cause(port, at);
    if (adminCode !== null || !read.fault) port.disabled = disabled?.values.includes(adminCode ?? -1) ?? false;
    if (causeCode !== null || !read.fault) port.dyingGasp = dying_gasp?.values.includes(causeCode ?? -1) ?? false;
  }
}

function numbersIn({ columns }: Walk, oid: string | undefined): (port: Port, guess: number) => number | null {
  const column = columns.find((each) => each.oid === oid);
  return ({ index }, guess) => numberOf(cellAt(column, index, guess));
}
