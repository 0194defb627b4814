// What seldom changes about a port: its sync rates, its speed, and why it is down.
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

/** A value asked for by name costs several that are walked, so past this share of the rows a walk is cheaper. */
const MOST_ASKED_BY_NAME = 0.25;

interface Detail {
  columns(table: Table): string[];
  /** Whether it must be read for this port. Without this, its columns are walked for all. */
  matters?(port: Port): boolean;
  take(profile: Profile, read: Walk, ports: Port[]): void;
}

const DETAILS: Detail[] = [
  { columns: rateColumns, take: takeRates },
  {
    columns: ({ profile }) => speedColumns(profile),
    // A DSL line's speed changes only when it trains anew, and then so does its status or its sync rate.
    matters: (port) => port.speedIsOld || (mayBeUp(port) && !isInSync(port)),
    take: takeSpeeds,
  },
  { columns: ({ profile }) => causeColumns(profile), matters: ({ status }) => status !== "up", take: takeCauses },
];

/** Gives the first fault. One table may time out while the others answer, so only total silence ends it early. */
export async function readDetails(link: Link, table: Table, ports: Port[], since: Stamp | null) {
  let fault: SnmpFault | null = null;
  for (const { columns, matters, take } of DETAILS) {
    const oids = columns(table).filter((oid) => !table.absent.has(oid));
    const wanted = matters ? ports.filter(matters) : ports;
    if (oids.length === 0 || wanted.length === 0) continue;
    const indexes = wanted.length <= MOST_ASKED_BY_NAME * ports.length && wanted.map(({ index }) => index);
    const read = await (indexes ? getRows(link, oids, indexes) : walk(link, oids));
    if (restartedBetween(since, read.stamp)) return restartedInPoll();
    take(table.profile, read, wanted);
    fault ??= read.fault;
    if (read.fault?.ends && !read.stamp) break;
  }
  return fault;
}

/** For after a probe. Rates whose columns have gone would never be read again, and so would stand for ever. */
export function outdateDetails({ profile, absent, ports }: Table): void {
  const hasRates = syncColumns(profile).some((oid) => !absent.has(oid));
  for (const port of ports.values()) {
    port.speedIsOld = true;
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

/** After a partial walk, the last known rates and speeds are better than none: they bound what the port could carry. */
function takeRates(profile: Profile, { columns, fault }: Walk, ports: Port[]): void {
  const ratesAt = ratesFrom(profile, columns);
  for (const [at, port] of ports.entries()) {
    const fresh = ratesAt(port.index, at);
    const down = fresh.downSyncBps ?? (fault ? port.downSyncBps : null);
    const up = fresh.upSyncBps ?? (fault ? port.upSyncBps : null);
    // A rate that went unread may have changed unseen.
    port.speedIsOld ||= fresh.downSyncBps !== port.downSyncBps || fresh.upSyncBps !== port.upSyncBps;
    port.downSyncBps = down;
    port.upSyncBps = up;
  }
}

function takeSpeeds(profile: Profile, read: Walk, ports: Port[]): void {
  const [bps, mbps] = [figuresIn(read, profile.speed), figuresIn(read, profile.high_speed)];
  for (const [at, port] of ports.entries()) {
    port.speedBps = speedOf(bps(port, at), mbps(port, at)) ?? (read.fault ? port.speedBps : null);
    port.speedIsOld = read.fault !== null;
  }
}

/** ifSpeed is trusted unless it has overflowed, because some devices give ifHighSpeed in the wrong unit. */
function speedOf(bps: number | null, mbps: number | null): number | null {
  const high = mbps !== null && mbps * 1e6 <= MAX_SPEED_BPS ? mbps * 1e6 : null;
  if (bps === null) return high;
  if (bps === ONES_32) return high || null;
  return high !== null && high % 2 ** 32 === bps ? high : bps;
}

/** A reason that went unread stands, or a port that is shut would seem to have failed. */
function takeCauses({ disabled, dying_gasp }: Profile, read: Walk, ports: Port[]): void {
  const [admin, cause] = [figuresIn(read, disabled?.oid), figuresIn(read, dying_gasp?.oid)];
  for (const [at, port] of ports.entries()) {
    const adminCode = admin(port, at);
    const causeCode = cause(port, at);
    if (adminCode !== null || !read.fault) port.disabled = disabled?.values.includes(adminCode ?? -1) ?? false;
    if (causeCode !== null || !read.fault) port.dyingGasp = dying_gasp?.values.includes(causeCode ?? -1) ?? false;
  }
}

function figuresIn({ columns }: Walk, oid: string | undefined): (port: Port, guess: number) => number | null {
  const column = columns.find((each) => each.oid === oid);
  return ({ index }, guess) => numberOf(cellAt(column, index, guess));
}
