import type { Ledger } from "./ledger.ts";

export const ROLES = ["admin", "noc", "billing", "isp", "agent"] as const;

export type Role = (typeof ROLES)[number];

/** What a token allows. */
export interface Grant {
  name: string;
  role: Role;
  /** The only ISP that an `isp` token may see. */
  isp: string | null;
  /** The only devices that an `agent` token may report; null allows any. */
  devices: string[] | null;
}

export interface Token extends Grant {
  id: number;
  createdMs: number;
  usedMs: number | null;
  revokedMs: number | null;
}

type Row = Omit<Token, "devices"> & { devices: string | null };

const SELECT = `SELECT id, name, role, isp, devices, created_ms AS createdMs, used_ms AS usedMs, revoked_ms AS revokedMs
  FROM tokens`;

function toToken(row: Row): Token {
  return { ...row, devices: JSON.parse(row.devices ?? "null") };
}

export function insertToken(ledger: Ledger, hash: Buffer, grant: Grant, nowMs: number): Token {
  const { lastInsertRowid } = ledger
    .sql("INSERT INTO tokens (hash, name, role, isp, devices, created_ms) VALUES (?,?,?,?,?,?)")
    .run(hash, grant.name, grant.role, grant.isp, grant.devices && JSON.stringify(grant.devices), nowMs);
  return { ...grant, id: Number(lastInsertRowid), createdMs: nowMs, usedMs: null, revokedMs: null };
}

export function findToken(ledger: Ledger, hash: Buffer): Token | undefined {
  const row = ledger.sql<Row>(`${SELECT} WHERE hash = ?`).get(hash);
  return row && toToken(row);
}

/** All tokens, including revoked ones, oldest first. */
export function allTokens(ledger: Ledger): Token[] {
  return ledger.sql<Row>(`${SELECT} ORDER BY id`).all().map(toToken);
}

export function markTokenUsed(ledger: Ledger, id: number, nowMs: number): void {
  ledger.sql("UPDATE tokens SET used_ms = ? WHERE id = ?").run(nowMs, id);
}

export function markTokenRevoked(ledger: Ledger, id: number, nowMs: number): void {
  ledger.sql("UPDATE tokens SET revoked_ms = ? WHERE id = ?").run(nowMs, id);
}
