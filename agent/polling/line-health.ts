// Reads a device's line health in the time between its polls. The reads have a link of their own and wait for their turn
// before each request, so a poll never waits for them, and their timeouts do not change how polls are made.
import { distinct } from "../profiles/fields.ts";
import { healthColumns } from "../profiles/health.ts";
import type { HealthReading } from "../protocol.ts";
import { createClient } from "../snmp/client.ts";
import { positionOf, type Walk } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import { type Link, openLink } from "../snmp/link.ts";
import { numberOf } from "../snmp/values.ts";
import { walk } from "../snmp/walk.ts";
import { findFigures } from "./health-figures.ts";
import type { DeviceReader } from "./reader.ts";
import { relativesOf } from "./sync.ts";
import { mayBeUp, type Port, type Table, withCause } from "./table.ts";

/** A request is sent only if the next poll is at least this far off, plus twice the slowest recent reply. */
const MIN_SPARE_MS = 100;
/** A port that has nothing but an unchanged ifLastChange is sent once in this many rounds. */
const QUIET_ROUNDS = 24;

export interface LineHealthReader {
  /** Reads every port once. `fault` is what cut the round short. */
  readRound(): Promise<{ readings: HealthReading[]; fault: SnmpFault | null }>;
  close(): void;
}

/** `whenIdle` resolves once the device is not being polled, and will not be for that many milliseconds. */
export function createLineHealthReader(
  reader: DeviceReader,
  whenIdle: (spareMs: number) => Promise<void>,
): LineHealthReader {
  const polling = reader.link;
  const link: Link = {
    ...openLink(polling.target),
    // Sharing these lets both links use the same lists of indexes.
    columnStats: polling.columnStats,
    awaitTurn: () => whenIdle(MIN_SPARE_MS + 2 * Math.max(polling.slowestMs, link.slowestMs)),
  };
  let [rounds, closed] = [0, false];

  async function readTable(table: Table, readings: HealthReading[]): Promise<SnmpFault | null> {
    const { profile, absent } = table;
    const ports = [...table.ports.values()].filter(({ wanted }) => wanted);
    const oids = distinct([...healthColumns(profile), profile.last_change]);
    if (ports.length === 0 || oids.length === 0) return null;
    const read = await walk(link, oids);
    const hasLines = read.columns.some(({ oid, indexes }) => oid !== profile.last_change && indexes.length > 0);
    if (hasLines && profile.stack && !absent.has(profile.stack) && !read.fault?.isFatal) {
      read.columns.push(...(await walk(link, [profile.stack])).columns);
    }
    const healthOf = healthIn(table, read);
    // A port that a poll has replaced meanwhile, as after a restart, may no longer be the one at its index.
    for (const [at, port] of ports.filter((each) => table.ports.get(each.index) === each).entries()) {
      const { reading, hasFigures } = healthOf(port, at) ?? {};
      if (!reading) continue;
      const isNews = reading.lastChangeTicks !== port.lastChangeTicks || rounds % QUIET_ROUNDS === 0;
      // A port without counters gives no readings, so this is the only report of its status.
      if (hasFigures || port.lastBits === null || (isNews && reading.lastChangeTicks !== undefined)) {
        readings.push(reading);
      }
      port.lastChangeTicks = reading.lastChangeTicks;
    }
    return read.fault;
  }

  return {
    async readRound() {
      const readings: HealthReading[] = [];
      if (closed) return { readings, fault: null };
      // Start from what polls have learned of the device.
      link.limitBytes = Math.min(link.limitBytes, polling.limitBytes);
      link.quirks.ignoresBulk = polling.quirks.ignoresBulk || polling.quirks.maxRepeats === 1;
      link.quirks.bulkTestMs = Number.POSITIVE_INFINITY;
      link.client = createClient(link.target, link.target);
      let fault: SnmpFault | null = null;
      try {
        for (const table of reader.tables()) fault = (await readTable(table, readings)) ?? fault;
      } finally {
        link.client.close();
      }
      rounds++;
      return { readings, fault };
    },
    close() {
      closed = true;
      link.client.close();
    },
  };
}

function healthIn({ profile, formerNames }: Table, { columns, stamp: lastStamp }: Walk) {
  const find = (oid: string | undefined) => columns.find((column) => column.oid === oid);
  const figures = findFigures(Object.values(profile.health ?? {}), columns);
  const relatives = relativesOf(profile, find(profile.stack), []);
  const changes = find(profile.last_change);
  const partNames = new Map<string, string[]>();
  for (const [at, naming] of (profile.formerly?.counters ? (formerNames.last?.namings ?? []) : []).entries()) {
    const index = formerNames.last?.indexes[at]?.replace(/\..*/, "") ?? "";
    if (naming) partNames.set(index, [...(partNames.get(index) ?? []), naming.name]);
  }

  return (port: Port, guess: number): { reading: HealthReading; hasFigures: boolean } | undefined => {
    const at = changes ? positionOf(changes, port.index, guess) : -1;
    const stamp = changes?.stamps[at] ?? lastStamp;
    if (!stamp) return undefined;
    // The port may be a layer above the DSL line, which then has the figures.
    const rows = [port.index].concat(...relatives(port.index));
    const retrains = firstOf(rows, figures.retrains);
    // A line that is down shows zeros, or the figures of its last training.
    const line = mayBeUp(port) ? firstOf(rows, figures.ofLine) : undefined;
    const receivePowerDbm = mayBeUp(port) ? figures.receivePowerDbm(port) : undefined;
    const reading = {
      port: port.name,
      formerNames: port.formerName ? [port.formerName] : partNames.get(port.index),
      timeMs: stamp.timeMs,
      status: withCause(port, port.status) ?? undefined,
      uptimeTicks: stamp.uptimeTicks ?? undefined,
      lastChangeTicks: numberOf(changes?.cells[at]) ?? undefined,
      retrains,
      receivePowerDbm,
      ...line,
    };
    return { reading, hasFigures: (retrains ?? line ?? receivePowerDbm) !== undefined };
  };
}

function firstOf<Value>(rows: string[], valueAt: (row: string) => Value | undefined): Value | undefined {
  for (const row of rows) {
    const value = valueAt(row);
    if (value !== undefined) return value;
  }
  return undefined;
}
