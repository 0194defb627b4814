// Users, their sessions and their one-time links.
import type { Ledger } from "./ledger.ts";
import type { Role } from "./tokens.ts";

export interface Rights {
  role: Exclude<Role, "agent">;
  /** The only ISP that the role `isp` may see. */
  isp: string | null;
}

export interface User extends Rights {
  id: number;
  name: string;
  /** The password's hash, or null until the user sets a password. */
  password: string | null;
  createdMs: number;
  signedInMs: number | null;
}

const COLUMNS = "id, name, role, isp, password, created_ms AS createdMs, signed_in_ms AS signedInMs";

export function allUsers(ledger: Ledger): User[] {
  return ledger.sql<User>(`SELECT ${COLUMNS} FROM users ORDER BY name`).all();
}

export function hasUsers(ledger: Ledger): boolean {
  return ledger.sql("SELECT 1 FROM users LIMIT 1").get() !== undefined;
}

/** Letter case is ignored. */
export function findUser(ledger: Ledger, name: string): User | undefined {
  return ledger.sql<User>(`SELECT ${COLUMNS} FROM users WHERE name = ?`).get(name);
}

export function insertUser(ledger: Ledger, name: string, { role, isp }: Rights, nowMs: number): User {
  const insert = ledger.sql("INSERT INTO users (name, role, isp, created_ms) VALUES (?,?,?,?)");
  const id = Number(insert.run(name, role, isp, nowMs).lastInsertRowid);
  return { id, name, role, isp, password: null, createdMs: nowMs, signedInMs: null };
}

export function updateRights(ledger: Ledger, id: number, { role, isp }: Rights): void {
  ledger.sql("UPDATE users SET role = ?, isp = ? WHERE id = ?").run(role, isp, id);
}

/** Also deletes the user's links, and every session except `keptSession`. */
export function updatePassword(ledger: Ledger, id: number, hash: string, keptSession: Buffer | null): void {
  ledger.sql("UPDATE users SET password = ? WHERE id = ?").run(hash, id);
  ledger.sql("DELETE FROM sessions WHERE user = ? AND hash IS NOT ?").run(id, keptSession);
  ledger.sql("DELETE FROM links WHERE user = ?").run(id);
}

export function deleteUser(ledger: Ledger, id: number): void {
  ledger.sql("DELETE FROM users WHERE id = ?").run(id);
}

const MAX_SESSIONS_PER_USER = 50;

export function insertSession(ledger: Ledger, hash: Buffer, user: number, nowMs: number, expiresMs: number): void {
  ledger.sql("DELETE FROM sessions WHERE expires_ms <= ?").run(nowMs);
  ledger
    .sql(
      "DELETE FROM sessions WHERE hash IN (SELECT hash FROM sessions WHERE user = ? ORDER BY expires_ms DESC LIMIT -1 OFFSET ?)",
    )
    .run(user, MAX_SESSIONS_PER_USER - 1);
  ledger.sql("INSERT INTO sessions VALUES (?,?,?)").run(hash, user, expiresMs);
  ledger.sql("UPDATE users SET signed_in_ms = ? WHERE id = ?").run(nowMs, user);
}

export function findSession(ledger: Ledger, hash: Buffer, nowMs: number): (User & { expiresMs: number }) | undefined {
  return ledger
    .sql<User & { expiresMs: number }>(
      `SELECT ${COLUMNS}, expires_ms AS expiresMs FROM sessions JOIN users ON id = user WHERE hash = ? AND expires_ms > ?`,
    )
    .get(hash, nowMs);
}

export function deleteSession(ledger: Ledger, hash: Buffer): void {
  ledger.sql("DELETE FROM sessions WHERE hash = ?").run(hash);
}

export type LinkPurpose = "setup" | "password" | "sign-in";

export interface StoredLink {
  purpose: LinkPurpose;
  /** Null for `setup`. */
  name: string | null;
}

/** Replaces any earlier link of this user for the same purpose. */
export function putLink(
  ledger: Ledger,
  hash: Buffer,
  purpose: LinkPurpose,
  user: number | null,
  expiresMs: number,
): void {
  ledger.sql("DELETE FROM links WHERE purpose = ? AND user IS ?").run(purpose, user);
  ledger.sql("INSERT INTO links VALUES (?,?,?,?)").run(hash, purpose, user, expiresMs);
}

export function findLink(ledger: Ledger, hash: Buffer, nowMs: number): StoredLink | undefined {
  return ledger
    .sql<StoredLink>("SELECT purpose, name FROM links LEFT JOIN users ON id = user WHERE hash = ? AND expires_ms > ?")
    .get(hash, nowMs);
}

export function deleteLink(ledger: Ledger, hash: Buffer): void {
  ledger.sql("DELETE FROM links WHERE hash = ?").run(hash);
}

export function deleteSetupLink(ledger: Ledger): void {
  ledger.sql("DELETE FROM links WHERE user IS NULL").run();
}
