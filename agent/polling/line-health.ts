// Reads a device's line health in the time between its polls. The reads have a link of their own and wait for their turn
// before each request, so a poll never waits for them, and their timeouts do not change how polls are made.
import { distinct } from "../profiles/fields.ts";
import { healthColumns } from "../profiles/health.ts";
import { type HealthFigures, type HealthReading, MAX_HEALTH_READINGS } from "../protocol.ts";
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
  /** Reads every port once. Resolves to the fault that cut the round short, if any. */
  readRound(): Promise<SnmpFault | null>;
  /** Removes and returns what has been read, as much as one poll can carry. */
  take(): HealthReading[];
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
    awaitTurn: () => whenIdle(MIN_SPARE_MS + 2 * Math.max(polling.slowestMs, link.slowestMs)),
  };
  const sentChanges = new WeakMap<Port, number | undefined>();
  const waiting = new Map<string, HealthReading>();
  let [rounds, closed] = [0, false];

  async function readTable(table: Table): Promise<SnmpFault | null> {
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
      const isNews = reading.lastChangeTicks !== sentChanges.get(port) || rounds % QUIET_ROUNDS === 0;
      // A port without counters gives no readings, so this is the only report of its status.
      if (hasFigures || port.lastBits === null || (isNews && reading.lastChangeTicks !== undefined)) {
        waiting.set(port.name, reading);
      }
      sentChanges.set(port, reading.lastChangeTicks);
    }
    return read.fault;
  }

  return {
    async readRound() {
      if (closed) return null;
      // Start from what polls have learned of the device.
      link.limitBytes = Math.min(link.limitBytes, polling.limitBytes);
      link.quirks.ignoresBulk = polling.quirks.ignoresBulk || polling.quirks.maxRepeats === 1;
      link.quirks.bulkTestMs = Number.POSITIVE_INFINITY;
      link.client = createClient(link.target, link.target);
      let fault: SnmpFault | null = null;
      try {
        for (const table of reader.tables()) fault = (await readTable(table)) ?? fault;
      } finally {
        link.client.close();
      }
      rounds++;
      return fault;
    },
    take() {
      const taken = waiting.size > 0 ? [...waiting.values()].slice(0, MAX_HEALTH_READINGS) : [];
      for (const { port } of taken) waiting.delete(port);
      return taken;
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
    const rows = [port.index, ...relatives(port.index).flat()];
    const found: HealthFigures = { retrains: rows.map(figures.retrains).find((count) => count !== undefined) };
    // A line that is down shows zeros, or the figures of its last training.
    if (mayBeUp(port)) {
      const line = rows.map(figures.ofLine).find((each) => Object.keys(each).length > 0);
      Object.assign(found, line, { receivePowerDbm: figures.receivePowerDbm(port) });
    }
    const hasFigures = Object.values(found).some((value) => value !== undefined);
    const reading = Object.assign(found, {
      port: port.name,
      formerNames: port.formerName ? [port.formerName] : partNames.get(port.index),
      timeMs: stamp.timeMs,
      status: withCause(port, port.status) ?? undefined,
      uptimeTicks: stamp.uptimeTicks ?? undefined,
      lastChangeTicks: numberOf(changes?.cells[at]) ?? undefined,
    });
    return { reading, hasFigures };
  };
}
