import type { Ledger } from "./ledger.ts";

const PORTS_AT_A_TIME = 200;

/**
 * Deletes old raw readings for the ports after `afterPortId`, a few at a time, and gives the last port done, or
 * undefined at the end. Only chunks through `sentChunkId` may go. Usage, doubts, states and records are never pruned.
 */
export function pruneReadings(
  ledger: Ledger,
  afterPortId: number,
  beforeMs: number,
  sentChunkId: number,
): number | undefined {
  const ports = ledger
    .sql<number>(`SELECT id FROM ports WHERE id > ? ORDER BY id LIMIT ${PORTS_AT_A_TIME}`)
    .pluck()
    .all(afterPortId);
  const prune = ledger.sql("DELETE FROM chunks WHERE port = ? AND last_ms < ? AND stored_ms < ? AND id <= ?");
  // Imported history is kept for the whole retention time from its import, however old it was then.
  ledger.write(() => {
    for (const portId of ports) prune.run(portId, beforeMs, beforeMs, sentChunkId);
  });
  return ports.at(-1);
}

/** Hands a few free pages back to the disk. Gives true while a tenth of the file or more is still free. */
export function releaseSpace(ledger: Ledger): boolean {
  const pages = (name: string) => Number(ledger.db.pragma(name, { simple: true }));
  const free = pages("freelist_count");
  if (free < 0.1 * pages("page_count")) return false;
  ledger.write(() => ledger.db.exec("PRAGMA incremental_vacuum(1000)"));
  return pages("freelist_count") < free;
}
