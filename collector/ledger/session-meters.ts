// The meters of a RADIUS source's ports. Each has a row of its own, because a source may have 100,000 of them. The JSON
// is a stored format: a field may be added to it, but never renamed.
import { isSilent } from "../../agent/protocol.ts";
import { newPortMeter, type PortMeter } from "../metering/port.ts";
import { isOpen, newSessionMeter, type SessionMeter } from "../metering/sessions.ts";
import type { Ledger } from "./ledger.ts";
import type { RadiusSource } from "./radius-sources.ts";

function pack(meter: SessionMeter): string {
  return JSON.stringify(meter, (_, value) => (typeof value === "bigint" ? value.toString() : value));
}

function unpack(text: string | null | undefined): SessionMeter {
  if (!text) return newSessionMeter();
  const meter: SessionMeter = JSON.parse(text);
  for (const counter of meter.sessions.flatMap(({ down, up }) => [down, up])) {
    for (const sample of [counter?.good, counter?.held, counter?.rise?.base]) {
      if (sample) sample.value = BigInt(sample.value);
    }
    if (counter?.rise) counter.rise.bytes = BigInt(counter.rise.bytes);
  }
  return meter;
}

export function sessionMeter(ledger: Ledger, portId: number): SessionMeter {
  return unpack(ledger.sql<string>("SELECT meter FROM radius_meters WHERE port = ?").pluck().get(portId));
}

/** The meter as it stood before the port's earliest stored record. */
export function prunedMeter(ledger: Ledger, portId: number): SessionMeter {
  return unpack(ledger.sql<string | null>("SELECT pruned_meter FROM radius_meters WHERE port = ?").pluck().get(portId));
}

export function saveSessionMeter(ledger: Ledger, portId: number, meter: SessionMeter): void {
  const latest = meter.sessions.at(-1);
  const open = latest && (isOpen(latest) ? latest : meter.sessions.findLast(isOpen));
  ledger
    .sql(
      `INSERT INTO radius_meters VALUES (?,?,?,?,?,?,NULL) ON CONFLICT DO UPDATE SET last_ms = excluded.last_ms,
       open_nas = excluded.open_nas, open_ms = excluded.open_ms, baseline_ms = excluded.baseline_ms, meter = excluded.meter`,
    )
    .run(portId, meter.lastMs, open?.nas ?? null, open?.timeMs ?? null, meter.baselineMs, pack(meter));
}

export function savePrunedMeter(ledger: Ledger, portId: number, meter: SessionMeter): void {
  ledger.sql("UPDATE radius_meters SET pruned_meter = ? WHERE port = ?").run(pack(meter), portId);
}

/** The ports with a session that started from a baseline, though it began after `timeMs`. */
export function portsWithBaselineAfter(ledger: Ledger, deviceId: number, timeMs: number): number[] {
  const query = "SELECT id FROM ports p JOIN radius_meters m ON m.port = p.id WHERE device = ? AND baseline_ms > ?";
  return ledger.sql<number>(query).pluck().all(deviceId, timeMs);
}

export interface Circuit {
  id: number;
  name: string;
  firstMs: number;
  lastMs: number;
  /** The NAS and latest record of a session that neither a Stop nor Accounting-On or Off has closed. */
  openNas: string | null;
  openMs: number | null;
}

/** Every port that a source has had a record of, by name. */
export function circuitsOf(ledger: Ledger, deviceId: number): Circuit[] {
  return ledger
    .sql<Circuit>(
      `SELECT p.id, p.name, p.first_seen_ms AS firstMs, m.last_ms AS lastMs, m.open_nas AS openNas,
         iif(r.time_ms > m.open_ms, NULL, m.open_ms) AS openMs
       FROM ports p CROSS JOIN radius_meters m ON m.port = p.id
       LEFT JOIN radius_restarts r ON r.device = p.device AND r.nas = m.open_nas WHERE p.device = ? ORDER BY p.name`,
    )
    .all(deviceId);
}

export function isInSession({ openMs }: Circuit, { intervalMs }: RadiusSource, nowMs: number): boolean {
  return openMs !== null && !isSilent(intervalMs, nowMs - openMs);
}

/**
 * A source's ports as if they were polled. Whenever the source is heard, all of them are metered, because a subscriber
 * with no session carries nothing. For the same reason, a sold port with no record yet is included, with the id 0.
 */
export function sourceMeters(ledger: Ledger, source: RadiusSource): Map<string, PortMeter> {
  const { lastMs, intervalMs } = source;
  const meters = new Map<string, PortMeter>();
  if (lastMs === null) return meters;
  const seen = { timeMs: lastMs, intervalMs, downSyncBps: null, upSyncBps: null };
  const [up, unknown] = [
    { ...seen, status: "up" as const },
    { ...seen, status: null },
  ];
  const add = (id: number, name: string, isUp: boolean) =>
    meters.set(name, Object.assign(newPortMeter(id, name), { seen: isUp ? up : unknown, countedMs: lastMs }));
  for (const circuit of circuitsOf(ledger, source.deviceId))
    add(circuit.id, circuit.name, isInSession(circuit, source, lastMs));
  for (const name of ledger.sql<string>("SELECT port FROM line_spans WHERE device = ?").pluck().all(source.name)) {
    if (!meters.has(name)) add(0, name, false);
  }
  return meters;
}
