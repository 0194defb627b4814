import type { StateChange } from "../metering/state.ts";
import type { Ledger } from "./ledger.ts";
import type { PortName } from "./ports.ts";

export function recordStateChange(
  ledger: Ledger,
  portId: number,
  { sinceMs, state, word, previous }: StateChange,
): void {
  ledger
    .sql("INSERT INTO port_states (port, since_ms, state, word, previous) VALUES (?,?,?,?,?)")
    .run(portId, sinceMs, state, word, previous);
}

/**
 * Makes `changes` the port's state changes after `afterMs`. A row that is already right keeps its id, so that those who
 * follow the table with a cursor see only what is new.
 */
export function replaceStateChanges(ledger: Ledger, portId: number, afterMs: number, changes: StateChange[]): void {
  const keyOf = ({ sinceMs, state, word, previous }: StateChange) => `${sinceMs} ${state} ${word} ${previous}`;
  const wanted = new Map(changes.map((change) => [keyOf(change), change]));
  const stored = ledger
    .sql<StateChange & { id: number }>(
      "SELECT id, since_ms AS sinceMs, state, word, previous FROM port_states WHERE port = ? AND since_ms > ?",
    )
    .all(portId, afterMs);
  for (const row of stored)
    if (!wanted.delete(keyOf(row))) ledger.sql("DELETE FROM port_states WHERE id = ?").run(row.id);
  for (const change of wanted.values()) recordStateChange(ledger, portId, change);
}

/** The state change in effect at `fromMs`, if any, and each later change before `toMs`. */
export function portStateChanges(ledger: Ledger, portId: number, fromMs: number, toMs: number): StateChange[] {
  return ledger
    .sql<StateChange>(
      `SELECT since_ms AS sinceMs, state, word, previous FROM port_states WHERE port = @portId AND since_ms < @toMs
       AND since_ms >= coalesce((SELECT max(since_ms) FROM port_states WHERE port = @portId AND since_ms <= @fromMs), 0)
       ORDER BY since_ms, id`,
    )
    .all({ portId, fromMs, toMs });
}

export interface NumberedStateChange extends StateChange, PortName {
  id: number;
  portId: number;
}

/** State changes of all ports in the order in which they were recorded, for following with a cursor. */
export function stateChangesSince(ledger: Ledger, afterId: number, limit: number): NumberedStateChange[] {
  return ledger
    .sql<NumberedStateChange>(
      `SELECT s.id, s.port AS portId, v.name AS device, p.name AS port, s.since_ms AS sinceMs, s.state, s.word, s.previous
       FROM port_states s JOIN ports p ON p.id = s.port JOIN devices v ON v.id = p.device WHERE s.id > ? ORDER BY s.id LIMIT ?`,
    )
    .all(afterId, limit);
}
