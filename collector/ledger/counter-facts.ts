// The facts that staff have stated about devices' counters.
import type { DatedFacts } from "../metering/counter-facts.ts";
import type { Ledger } from "./ledger.ts";

export interface StatedFacts extends DatedFacts {
  id: number;
  device: string;
  /** A port's name, or a glob. */
  ports: string;
  reason: string;
  actor: string;
  statedMs: number;
  withdrawnMs: number | null;
}

/** A name matches itself even where it holds a glob's special characters. */
export const portMatches = (name: string, glob: string) => `(${name} = ${glob} OR ${name} GLOB ${glob})`;

const SELECT = `SELECT f.id, v.name AS device, ports, from_ms AS fromMs, until_ms AS untilMs, swap, wraps_at_32 AS wrapsAt32,
  clears_on_read AS clearsOnRead, accept_refused AS acceptRefused, max_speed_bps AS maxSpeedBps, reason, actor,
  stated_ms AS statedMs, withdrawn_ms AS withdrawnMs FROM counter_facts f JOIN devices v ON v.id = f.device`;

function select(ledger: Ledger, where: string, ...values: unknown[]): StatedFacts[] {
  return ledger
    .sql<StatedFacts>(`${SELECT} ${where} ORDER BY f.id`)
    .all(...values)
    .map((row) => ({
      ...row,
      swap: Boolean(row.swap),
      wrapsAt32: Boolean(row.wrapsAt32),
      clearsOnRead: Boolean(row.clearsOnRead),
      acceptRefused: Boolean(row.acceptRefused),
    }));
}

export const inForce = (facts: StatedFacts[]) => facts.filter(({ withdrawnMs }) => withdrawnMs === null);

/** Oldest first, withdrawn ones included. So are the results of `factsOfDevice` and `factsOfPort`. */
export function allFacts(ledger: Ledger): StatedFacts[] {
  return select(ledger, "");
}

export function factsOfDevice(ledger: Ledger, deviceId: number): StatedFacts[] {
  return select(ledger, "WHERE f.device = ?", deviceId);
}

export function factsOfPort(ledger: Ledger, portId: number): StatedFacts[] {
  return select(
    ledger,
    `JOIN ports p ON p.device = f.device WHERE p.id = ? AND ${portMatches("p.name", "ports")}`,
    portId,
  );
}

export function addFacts(ledger: Ledger, deviceId: number, facts: Omit<StatedFacts, "id" | "withdrawnMs">): number {
  const { ports, fromMs, untilMs, maxSpeedBps, reason, actor, statedMs } = facts;
  const flags = [facts.swap, facts.wrapsAt32, facts.clearsOnRead, facts.acceptRefused].map(Number);
  const { lastInsertRowid } = ledger
    .sql("INSERT INTO counter_facts VALUES (NULL,?,?,?,?,?,?,?,?,?,?,?,?,NULL)")
    .run(deviceId, ports, fromMs, untilMs, flags, maxSpeedBps, reason, actor, statedMs);
  return Number(lastInsertRowid);
}

export function markWithdrawn(ledger: Ledger, id: number, nowMs: number): void {
  ledger.sql("UPDATE counter_facts SET withdrawn_ms = ? WHERE id = ?").run(nowMs, id);
}
