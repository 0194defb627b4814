// Deletes old notices, with their digests, deliveries and attempts.
import type { Ledger } from "./ledger.ts";

const NOTICES_AT_ONCE = 5000;

/**
 * Deletes some of what was last sent, or raised and never sent, before `beforeMs`. Returns false when nothing is left
 * to delete. A digest stays while a delivery of it is pending, or has failed and is not dismissed.
 */
export function pruneNotices(ledger: Ledger, beforeMs: number): boolean {
  return ledger.write(
    () => pruneDigest(ledger, beforeMs) || deleteNotices(ledger, "digest IS NULL AND raised_ms < ?", beforeMs),
  );
}

function pruneDigest(ledger: Ledger, beforeMs: number): boolean {
  const digest = ledger
    .sql<number>(
      `SELECT number FROM digests g WHERE made_ms < :beforeMs AND NOT EXISTS (SELECT 1 FROM deliveries WHERE digest = g.number
         AND (queued_ms >= :beforeMs OR +state = 'pending' OR (+state = 'failed' AND dismissed_ms IS NULL))) LIMIT 1`,
    )
    .pluck()
    .get({ beforeMs });
  if (digest === undefined) return false;
  if (deleteNotices(ledger, "digest = ?", digest)) return true;
  for (const rows of [
    "delivery_attempts WHERE delivery IN (SELECT number FROM deliveries WHERE digest = ?)",
    "deliveries WHERE digest = ?",
    "digest_bodies WHERE digest = ?",
    "digests WHERE number = ?",
  ]) {
    ledger.sql(`DELETE FROM ${rows}`).run(digest);
  }
  return true;
}

function deleteNotices(ledger: Ledger, condition: string, value: number): boolean {
  const some = `SELECT number FROM notices WHERE ${condition} LIMIT ${NOTICES_AT_ONCE}`;
  return ledger.sql(`DELETE FROM notices WHERE number IN (${some})`).run(value).changes > 0;
}
