// Saved API responses by idempotency key, so that a retried request is not carried out twice. The table is `answers`.
import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "./ledger.ts";

const RETENTION_MS = DAY_MS;

interface SavedResponse {
  /** A hash of the request. */
  request: Buffer;
  /** The response as JSON, or null if it contained a secret. */
  answer: string | null;
}

export function findAnswer(ledger: Ledger, key: Buffer, nowMs: number): SavedResponse | undefined {
  const query = "SELECT request, answer FROM answers WHERE key = ? AND time_ms > ?";
  return ledger.sql<SavedResponse>(query).get(key, nowMs - RETENTION_MS);
}

export function keepAnswer(ledger: Ledger, key: Buffer, { request, answer }: SavedResponse, nowMs: number): void {
  ledger.sql("DELETE FROM answers WHERE time_ms <= ?").run(nowMs - RETENTION_MS);
  ledger.sql("INSERT INTO answers VALUES (?,?,?,?)").run(key, request, answer, nowMs);
}
