import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "./ledger.ts";

const BATCH_PORTS = 200;

/**
 * Deletes old raw readings for one batch of ports after `afterPortId`. Returns the batch's last port id, or undefined
 * when no ports remain. Chunks after `sentChunkId`, and those of `keptPorts`, are kept. Usage,
 * doubts, states and records are never pruned.
 */
export function pruneReadings(
  ledger: Ledger,
  afterPortId: number,
  beforeMs: number,
  sentChunkId: number,
  keptPorts: ReadonlySet<number>,
): number | undefined {
  const ports = ledger
    .sql<number>(`SELECT id FROM ports WHERE id > ? ORDER BY id LIMIT ${BATCH_PORTS}`)
    .pluck()
    .all(afterPortId);
  const prune = ledger
    .sql<number>("DELETE FROM chunks WHERE port = ? AND last_ms < ? AND stored_ms < ? AND id <= ? RETURNING last_ms")
    .pluck();
  const note = ledger.sql("UPDATE ports SET pruned_ms = max(coalesce(pruned_ms, 0), ?) WHERE id = ?");
  const pruneCheckpoints = ledger.sql(
    "DELETE FROM meter_checkpoints WHERE day IN (SELECT day FROM usage_days WHERE day < ?) AND port = ?",
  );
  // The test of `stored_ms` keeps imported history for the full retention time after its import, however old it is.
  ledger.write(() => {
    for (const portId of ports.filter((id) => !keptPorts.has(id))) {
      const prunedMs = prune.all(portId, beforeMs, beforeMs, sentChunkId).reduce((a, b) => Math.max(a, b), 0);
      if (prunedMs === 0) continue;
      note.run(prunedMs, portId);
      pruneCheckpoints.run(Math.floor(prunedMs / DAY_MS), portId);
    }
  });
  return ports.at(-1);
}

/** Returns some free pages to the disk, if at least a tenth of the file is free. True if any were released. */
export function releaseSpace(ledger: Ledger): boolean {
  const pages = (name: string) => Number(ledger.db.pragma(name, { simple: true }));
  const free = pages("freelist_count");
  if (free < 0.1 * pages("page_count")) return false;
  ledger.write(() => ledger.db.exec("PRAGMA incremental_vacuum(1000)"));
  return pages("freelist_count") < free;
}
