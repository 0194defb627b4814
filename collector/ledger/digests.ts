// Stores digests: batches of notices for one ISP or the NOC, with the message body for each channel.
import type { Ledger } from "./ledger.ts";

export type Channel = "email" | "webhook";

interface NewDigest {
  isp: string | null;
  madeMs: number;
  subject: string;
  /** The numbers of the notices in the digest. */
  notices: number[];
  /** Gzipped. */
  bodies: [Channel, Buffer][];
}

/** Stores a digest and returns its number. Call inside a transaction. */
export function addDigest(ledger: Ledger, { isp, madeMs, subject, notices, bodies }: NewDigest): number {
  const added = ledger.sql("INSERT INTO digests VALUES (NULL, ?, ?, ?, ?)").run(isp, madeMs, notices.length, subject);
  const digest = Number(added.lastInsertRowid);
  for (const body of bodies) ledger.sql("INSERT INTO digest_bodies VALUES (?, ?, ?)").run(digest, ...body);
  ledger
    .sql("UPDATE notices SET digest = ? WHERE number IN (SELECT value FROM json_each(?))")
    .run(digest, JSON.stringify(notices));
  return digest;
}

export function latestDigest(ledger: Ledger, isp: string | null): { madeMs: number; notices: number } | undefined {
  const query = "SELECT made_ms AS madeMs, notices FROM digests WHERE isp IS ? ORDER BY number DESC LIMIT 1";
  return ledger.sql<{ madeMs: number; notices: number }>(query).get(isp);
}

export function packedBody(ledger: Ledger, digest: number, channel: Channel): Buffer {
  const query = "SELECT packed FROM digest_bodies WHERE digest = ? AND channel = ?";
  const packed = ledger.sql<Buffer>(query).pluck().get(digest, channel);
  if (!packed) throw new Error(`digest ${digest} has no ${channel} body`);
  return packed;
}

/** The time of the first attempt to send the digest to any recipient, successful or not. */
export function firstAttemptMs(ledger: Ledger, digest: number): number | null {
  const query = `SELECT min(a.started_ms) FROM deliveries d JOIN delivery_attempts a ON a.delivery = d.number
    WHERE d.digest = ?`;
  return ledger.sql<number | null>(query).pluck().get(digest) ?? null;
}
