// Moves a port's readings and usage to another name. If that name has been read too, the two histories are joined.
import { Failure, quote } from "../../common/failure.ts";
import { chunkGroups, rewriteChunks } from "../ledger/chunks.ts";
import { addFacts, factsOfPort, inForce } from "../ledger/counter-facts.ts";
import { portRecord } from "../ledger/ports.ts";
import { portReadings } from "../ledger/readings.ts";
import { queuePort } from "../ledger/remeter-queue.ts";
import { absorbPort, movePort } from "../ledger/renames.ts";
import { queueSeriesDeletion } from "../ledger/series-deletions.ts";
import type { PortMeter } from "../metering/port.ts";
import { isOverdue } from "../metering/state.ts";
import type { DeviceMeters } from "./device-meters.ts";

/** Both devices' journals must have been emptied into chunks, and the caller saves their meters. */
export function movePortHistory(
  from: DeviceMeters,
  port: PortMeter,
  to: DeviceMeters,
  name: string,
  nowMs: number,
): void {
  const { ledger } = from.site;
  const other = to.ports.get(name);
  const firstMs = ({ id }: PortMeter) => portRecord(ledger, id).firstSeenMs;
  // The port that was read first keeps its id, because its checkpoints stay true.
  const [kept, absorbed] = other && firstMs(other) < firstMs(port) ? [other, port] : [port, other];
  const facts = from === to ? inForce(factsOfPort(ledger, port.id)) : [];
  if (other) checkSamePort(from, port, to, other);
  queueSeriesDeletion(ledger, { device: from.name, port: port.name }, kept.id);

  if (absorbed) {
    const joinMs = firstMs(absorbed);
    for (const { ids, readings } of chunkGroups(ledger, absorbed.id, 0))
      rewriteChunks(ledger, kept.id, ids, readings, nowMs);
    absorbPort(ledger, absorbed.id, kept.id);
    queuePort(ledger, kept.id, joinMs);
  }
  movePort(ledger, kept.id, to.id, name);
  const latest = (other?.seen?.timeMs ?? 0) > (port.seen?.timeMs ?? 0) ? other : port;
  from.ports.delete(port.name);
  to.ports.set(name, { ...(latest ?? port), id: kept.id, name, ordered: { bps: null, untilMs: 0 } });

  // A fact names its ports by a glob, which the new name may not match.
  const stillHeld = new Set(factsOfPort(ledger, kept.id).map(({ id }) => id));
  for (const lost of facts) if (!stillHeld.has(lost.id)) addFacts(ledger, to.id, { ...lost, ports: name });
}

/** Two ports that were read side by side are one only if their counters agree. */
function checkSamePort(aDevice: DeviceMeters, a: PortMeter, bDevice: DeviceMeters, b: PortMeter): void {
  const { ledger } = aDevice.site;
  const [ended, longer, deviceId] = a.countedMs < b.countedMs ? [a, b, bDevice.id] : [b, a, aDevice.id];
  const last = ended.down?.good;
  if (!last || !ended.seen || !isOverdue(ended.seen, portRecord(ledger, longer.id).firstSeenMs, last.timeMs)) return;
  const nearMs = 3 * ended.seen.intervalMs;
  const near = portReadings(ledger, { deviceId, portId: longer.id }, last.timeMs - nearMs, last.timeMs + nearMs + 1);
  const before = near.findLast(({ timeMs }) => timeMs <= last.timeMs)?.downOctets ?? 0n;
  const after = near.find(({ timeMs }) => timeMs >= last.timeMs)?.downOctets ?? last.value;
  if (near.length > 0 && before <= last.value && last.value <= after) return;
  const cause = `port ${quote(a.name)} of ${quote(aDevice.name)} and port ${quote(b.name)} of ${quote(bDevice.name)} were read at the same time with different counters, so they are two ports`;
  throw new Failure({ cause, remedy: "To move a line to another port, use `linemeter lines change`" }, "conflict");
}
