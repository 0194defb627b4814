import { DAY_MS } from "../../common/units.ts";
import type { Ledger } from "./ledger.ts";

const KEPT_MS = DAY_MS;

interface KeptAnswer {
  /** A hash of what was asked. */
  request: Buffer;
  /** JSON, or null where it held a secret. */
  answer: string | null;
}

export function findAnswer(ledger: Ledger, key: Buffer, nowMs: number): KeptAnswer | undefined {
  const query = "SELECT request, answer FROM answers WHERE key = ? AND time_ms > ?";
  return ledger.sql<KeptAnswer>(query).get(key, nowMs - KEPT_MS);
}

export function keepAnswer(ledger: Ledger, key: Buffer, { request, answer }: KeptAnswer, nowMs: number): void {
  ledger.sql("DELETE FROM answers WHERE time_ms <= ?").run(nowMs - KEPT_MS);
  ledger.sql("INSERT INTO answers VALUES (?,?,?,?)").run(key, request, answer, nowMs);
}
