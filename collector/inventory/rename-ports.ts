// Gives a device or a port a new name, in its lines and in its history.

import { Failure, quote } from "../../common/failure.ts";
import { assignmentsOn } from "../ledger/inventory.ts";
import { findDevice, findPort, metersOf, type PortName } from "../ledger/ports.ts";
import { findSource } from "../ledger/radius-sources.ts";
import { emptyJournal } from "../ledger/readings.ts";
import { absorbDevice, replaceDeviceName, replacePortName, restrictedLineOn } from "../ledger/renames.ts";
import { seriesCursor } from "../ledger/series-cursor.ts";
import { queueSeriesDeletion } from "../ledger/series-deletions.ts";
import { noteAllUsageLate } from "../ledger/usage-writes.ts";
import { DeviceMeters } from "../readings/device-meters.ts";
import { movePortHistory } from "../readings/moving-ports.ts";
import { speedRises } from "../readings/ordered-speeds.ts";
import { moveCircuit, moveSource } from "../readings/radius/moving.ts";
import { queueIfSpeedChanged } from "../readings/span-changes.ts";
import type { Site } from "../site/site.ts";
import { portClash } from "./lines.ts";

interface Move {
  from: PortName;
  to: PortName;
}

/** Call inside `ledger.write`. */
export function renameDevice(site: Site, from: string, to: string, nowMs: number): void {
  const { ledger } = site;
  const names = new Set([...metersOf(ledger, from).keys(), ...assignmentsOn(ledger, from).map(({ port }) => port)]);
  if (names.size === 0) {
    throw new Failure(
      {
        cause: `no device named ${quote(from)} has lines or has been read`,
        remedy: "See the names with `linemeter lines`",
      },
      "missing",
    );
  }
  checkNotRestricted(site, { device: from });
  const moves = [...names].map((port) => ({ from: { device: from, port }, to: { device: to, port } }));
  moving(site, moves, () => {
    const isMoved = moveSource(site, from, to, nowMs);
    const source = isMoved || findDevice(ledger, from) === undefined ? undefined : open(site, from);
    const target = source && findDevice(ledger, to) !== undefined ? open(site, to) : undefined;
    for (const port of [...(source?.ports.values() ?? [])]) {
      if (source && target) movePortHistory(source, port, target, port.name, nowMs);
      else queueSeriesDeletion(ledger, { device: from, port: port.name }, port.id);
    }
    (target ?? source)?.save();
    if (source && target) absorbDevice(ledger, source.id, target.id);
    replaceDeviceName(ledger, from, to);
  });
}

/** Call inside `ledger.write`. */
export function renamePort(site: Site, device: string, from: string, to: string, nowMs: number): void {
  const { ledger } = site;
  const isRead = findPort(ledger, { device, port: from }) !== undefined;
  if (!isRead && !assignmentsOn(ledger, device).some(({ port }) => port === from)) {
    throw new Failure(
      { cause: `${quote(device)} has no port ${quote(from)}`, remedy: "See the names with `linemeter unmatched`" },
      "missing",
    );
  }
  checkNotRestricted(site, { device, port: from });
  moving(site, [{ from: { device, port: from }, to: { device, port: to } }], () => {
    const source = findSource(ledger, device);
    if (source) moveCircuit(site, { device, port: from }, source, to, nowMs);
    const meters = isRead && !source ? open(site, device) : undefined;
    const port = meters?.ports.get(from);
    if (meters && port) movePortHistory(meters, port, meters, to, nowMs);
    meters?.save();
    replacePortName(ledger, device, from, to);
  });
}

function open(site: Site, name: string): DeviceMeters {
  const device = new DeviceMeters(site, name);
  emptyJournal(site.ledger, device.id, seriesCursor(site.ledger).journalId);
  return device;
}

/** The agent knows a restriction by the old name, and could not restore the port under the new one. */
function checkNotRestricted({ ledger }: Site, place: { device: string; port?: string }): void {
  const line = restrictedLineOn(ledger, place);
  if (line === undefined) return;
  throw new Failure(
    {
      cause: `line ${quote(line)} is being restricted there`,
      remedy: "Lift it first with `linemeter enforcement lift`",
    },
    "conflict",
  );
}

/** Makes `change`. Where that gives a port's readings to lines that did not have them, those lines are worked out again. */
function moving({ ledger, zone }: Site, moves: Move[], change: () => void): void {
  const [first] = moves;
  if (!first) return;
  const [sources, targets] = [first.from, first.to].map(({ device }) => assignmentsOn(ledger, device));
  const joined = moves.flatMap(({ from, to }) => {
    const [moved = [], present = []] = [
      sources?.filter(({ port }) => port === from.port),
      targets?.filter(({ port }) => port === to.port),
    ];
    for (const span of moved) {
      const other = present.find(({ start, end }) => start <= (span.end ?? start) && span.start <= (end ?? span.start));
      if (other) throw new Failure(portClash({ ...to, start: span.start }, span.line, other), "conflict");
    }
    const read = [from, to].filter((name) => findPort(ledger, name));
    const isPlain = present.length === 0 && !read.includes(to);
    return isPlain || !read[0] ? [] : [{ to, speeds: speedRises(ledger, read[0]) }];
  });
  change();
  for (const { to, speeds } of joined) {
    const portId = findPort(ledger, to)?.portId ?? 0;
    queueIfSpeedChanged(ledger, zone, portId, speeds, speedRises(ledger, to));
    noteAllUsageLate(ledger, portId);
    queueSeriesDeletion(ledger, to, portId);
  }
}
