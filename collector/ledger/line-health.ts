// Stores line health: each port's latest reading, and a series of samples.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { HealthFigures, HealthReading } from "../../agent/protocol.ts";
import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "./ledger.ts";
import type { PortName } from "./ports.ts";

/** One row holds the samples of this many ports, so that a round writes few rows and one line's graph reads little. */
const BLOCK_PORTS = 64;
const PRUNE_ROWS = 2000;

export interface HealthSample extends HealthFigures {
  timeMs: number;
  /** The number since the sample before, and not the device's own count. */
  retrains?: number;
  /** When the line came back, if it was up at this sample and the one before but had dropped in between. */
  droppedMs?: number;
}

export interface NamedSample extends PortName {
  sample: HealthSample;
}

export interface LatestHealth extends Omit<HealthReading, "port" | "formerNames"> {
  /** The samples of the last day that had a retrain or a drop. */
  troubles: Pick<HealthSample, "timeMs" | "retrains" | "droppedMs">[];
}

/** A stored sample is a list: its port's id, its time, and then these in order. Add new ones at the end. */
const FIELDS = [
  "downMarginDb",
  "upMarginDb",
  "downAttenuationDb",
  "upAttenuationDb",
  "downAttainableBps",
  "upAttainableBps",
  "retrains",
  "receivePowerDbm",
  "droppedMs",
] as const;

export function latestHealthOn(ledger: Ledger, device: string): Map<string, LatestHealth> {
  const rows = ledger.sql<[string, string]>("SELECT port, latest FROM health_ports WHERE device = ?").raw().all(device);
  return new Map(rows.map(([port, latest]) => [port, JSON.parse(latest)]));
}

export function latestHealthOf(ledger: Ledger, { device, port }: PortName): LatestHealth | undefined {
  const query = "SELECT latest FROM health_ports WHERE device = ? AND port = ?";
  const latest = ledger.sql<string>(query).pluck().get(device, port);
  return latest === undefined ? undefined : JSON.parse(latest);
}

/** Returns the port's id among those with line health. */
export function saveLatestHealth(ledger: Ledger, { device, port }: PortName, latest: LatestHealth): number {
  const row = { device, port, timeMs: latest.timeMs, latest: JSON.stringify(latest) };
  const run = (query: string) => ledger.sql<number>(`${query} RETURNING id`).pluck().get(row);
  // An upsert would use up an id each time, and spread a device's ports over many blocks.
  return (
    run("UPDATE health_ports SET time_ms = @timeMs, latest = @latest WHERE device = @device AND port = @port") ??
    run("INSERT INTO health_ports (device, port, time_ms, latest) VALUES (@device, @port, @timeMs, @latest)") ??
    0
  );
}

export function appendHealthSamples(ledger: Ledger, samples: [portId: number, sample: HealthSample][]): void {
  const blocks = new Map<number, { lastMs: number; rows: (number | null)[][] }>();
  for (const [portId, sample] of samples) {
    const key = Math.floor(portId / BLOCK_PORTS);
    const block = blocks.get(key) ?? { lastMs: 0, rows: [] };
    blocks.set(key, block);
    block.lastMs = Math.max(block.lastMs, sample.timeMs);
    block.rows.push([portId, sample.timeMs, ...FIELDS.map((field) => sample[field] ?? null)]);
  }
  const insert = ledger.sql("INSERT INTO health_samples (block, last_ms, packed) VALUES (?, ?, ?)");
  for (const [key, { lastMs, rows }] of blocks) insert.run(key, lastMs, deflateRawSync(JSON.stringify(rows)));
}

function unpack(packed: Buffer, onlyPortId?: number): [portId: number, sample: HealthSample][] {
  const rows: [number, number, ...(number | null)[]][] = JSON.parse(inflateRawSync(packed).toString());
  return rows
    .filter(([portId]) => portId === (onlyPortId ?? portId))
    .map(([portId, timeMs, ...values]) => {
      const given = FIELDS.map((field, at) => [field, values[at] ?? null]).filter(([, value]) => value !== null);
      return [portId, { timeMs, ...Object.fromEntries(given) }];
    });
}

/** One port's samples from `fromMs` until `toMs`, oldest first. */
export function healthSamples(
  ledger: Ledger,
  { device, port }: PortName,
  fromMs: number,
  toMs: number,
): HealthSample[] {
  const id = ledger.sql<number>("SELECT id FROM health_ports WHERE device = ? AND port = ?").pluck().get(device, port);
  if (id === undefined) return [];
  // A row's other samples may be later than this port's.
  return ledger
    .sql<Buffer>("SELECT packed FROM health_samples WHERE block = ? AND last_ms BETWEEN ? AND ?")
    .pluck()
    .all(Math.floor(id / BLOCK_PORTS), fromMs, toMs + DAY_MS)
    .flatMap((packed) => unpack(packed, id).map(([, sample]) => sample))
    .filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs)
    .sort((a, b) => a.timeMs - b.timeMs);
}

/** The samples in the next few rows after `afterId`, or undefined if there are no more rows. */
export function healthSamplesAfter(ledger: Ledger, afterId: number, limit: number) {
  const rows = ledger
    .sql<{ id: number; packed: Buffer }>("SELECT id, packed FROM health_samples WHERE id > ? ORDER BY id LIMIT ?")
    .all(afterId, limit);
  const nameOf = ledger.sql<PortName>("SELECT device, port FROM health_ports WHERE id = ?");
  const samples = rows
    .flatMap(({ packed }) => unpack(packed))
    .flatMap(([portId, sample]) => {
      const name = nameOf.get(portId);
      return name ? [{ ...name, sample }] : [];
    });
  const lastId = rows.at(-1)?.id;
  return lastId === undefined ? undefined : { lastId, samples };
}

/** The time from which every sample is still held, or undefined if there are none. */
export function healthHeldSinceMs(ledger: Ledger): number | undefined {
  const oldest = ledger.sql<Buffer>("SELECT packed FROM health_samples ORDER BY id LIMIT 1").pluck().get();
  return oldest && Math.min(...unpack(oldest).map(([, { timeMs }]) => timeMs));
}

/** Deletes some of the line health from before `beforeMs`. Returns whether more may remain. */
export function pruneHealth(ledger: Ledger, beforeMs: number): boolean {
  const old = `SELECT id FROM health_samples WHERE last_ms < ? LIMIT ${PRUNE_ROWS}`;
  return ledger.write(() => {
    if (ledger.sql(`DELETE FROM health_samples WHERE id IN (${old})`).run(beforeMs).changes === PRUNE_ROWS) return true;
    ledger.sql("DELETE FROM health_ports WHERE time_ms < ?").run(beforeMs);
    return false;
  });
}
