// Moves a RADIUS source's records and usage to another name. If that name has records too, the two are joined.
import { Failure, quote } from "../../../common/failure.ts";
import { addFacts, factsOfPort, inForce } from "../../ledger/counter-facts.ts";
import { findPort, isPolled, noteEarlierReading, type PortName, portRecord } from "../../ledger/ports.ts";
import { deleteRecords, freeTime, isRepeat, portRecords, recordWriter } from "../../ledger/radius-records.ts";
import { findSource, joinSources, type RadiusSource } from "../../ledger/radius-sources.ts";
import { queuePort } from "../../ledger/remeter-queue.ts";
import { absorbDevice, absorbPort, movePort } from "../../ledger/renames.ts";
import { queueSeriesDeletion } from "../../ledger/series-deletions.ts";
import { circuitsOf, portsWithBaselineAfter, prunedMeter, savePrunedMeter } from "../../ledger/session-meters.ts";
import type { Site } from "../../site/site.ts";

/** Returns false, and does nothing, if neither name is a RADIUS source with a history to move. */
export function moveSource(site: Site, from: string, to: string, nowMs: number): boolean {
  const { ledger } = site;
  const [source, target] = [findSource(ledger, from), findSource(ledger, to)];
  if ((source && isPolled(ledger, to)) || (target && isPolled(ledger, from))) {
    const cause = `one of ${quote(from)} and ${quote(to)} is polled and the other is a RADIUS source, and their bytes are never added`;
    throw new Failure({ cause, remedy: "To move a line to the other, use `linemeter lines change`" }, "conflict");
  }
  if (!source) return false;
  for (const { name: port } of circuitsOf(ledger, source.deviceId)) {
    moveCircuit(site, { device: from, port }, target ?? source, port, nowMs);
  }
  if (!target) return true;
  const firstMs = joinSources(ledger, source, target);
  absorbDevice(ledger, source.deviceId, target.deviceId);
  for (const portId of portsWithBaselineAfter(ledger, target.deviceId, firstMs)) queuePort(ledger, portId, 0);
  return true;
}

export function moveCircuit({ ledger }: Site, from: PortName, to: RadiusSource, name: string, nowMs: number): void {
  const key = findPort(ledger, from);
  if (!key) return;
  const id = key.portId;
  const keptId = findPort(ledger, { device: to.name, port: name })?.portId ?? id;
  const { firstSeenMs } = portRecord(ledger, id);
  const facts = key.deviceId === to.deviceId ? inForce(factsOfPort(ledger, id)) : [];
  queueSeriesDeletion(ledger, from, keptId);
  if (keptId === id) movePort(ledger, id, to.deviceId, name);
  else {
    const writer = recordWriter(ledger, nowMs);
    for (const record of portRecords(ledger, id)) {
      if (isRepeat(ledger, keptId, record)) continue;
      writer.put(keptId, { ...record, timeMs: freeTime(ledger, keptId, record.timeMs) }, { down: 0n, up: 0n });
    }
    writer.finish();
    deleteRecords(ledger, id);
    const [moved, kept] = [prunedMeter(ledger, id), prunedMeter(ledger, keptId)];
    const sessions = [...moved.sessions, ...kept.sessions].sort((a, b) => a.timeMs - b.timeMs);
    const latest = [...new Map(sessions.map((session) => [session.id, session])).values()];
    savePrunedMeter(ledger, keptId, {
      ...kept,
      sessions: latest,
      droppedMs: Math.max(moved.droppedMs, kept.droppedMs),
    });
    absorbPort(ledger, id, keptId);
    noteEarlierReading(ledger, keptId, firstSeenMs);
    queuePort(ledger, keptId, 0);
  }
  // A fact names its ports by a glob, which the new name may not match.
  const stillHeld = new Set(factsOfPort(ledger, keptId).map((each) => each.id));
  for (const lost of facts) if (!stillHeld.has(lost.id)) addFacts(ledger, to.deviceId, { ...lost, ports: name });
}
