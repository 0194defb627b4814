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
