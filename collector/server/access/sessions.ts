import { Failure } from "../../../common/failure.ts";
import { audit } from "../../ledger/audit.ts";
import { findSession, findUser, insertSession, type User, updatePassword } from "../../ledger/users.ts";
import type { Site } from "../../site/site.ts";
import { HttpError } from "./http-error.ts";
import { hashPassword, passwordMatches } from "./passwords.ts";
import { digest, newSecret } from "./secrets.ts";
import type { Throttle } from "./throttle.ts";
import { normalizeName } from "./users.ts";

export interface Session {
  user: User;
  hash: Buffer;
  expiresMs: number;
}

/** The context of a password attempt, for throttling. */
export interface Attempt {
  throttle: Throttle;
  address: string;
  nowMs: number;
}

/** Returns the session with the secret for its cookie. Only the secret's hash is stored. */
export function openSession({ ledger }: Site, user: User, nowMs: number, lifeMs: number): Session & { secret: string } {
  const secret = newSecret();
  const session = { user, secret, hash: digest(secret), expiresMs: nowMs + lifeMs };
  ledger.write(() => insertSession(ledger, session.hash, user.id, nowMs, session.expiresMs));
  return session;
}

/** Reads the ledger on every request, so that a change of role or a removal takes effect at once. */
export function sessionOf(site: Site, secret: string, nowMs: number): Session | undefined {
  const hash = digest(secret);
  const user = findSession(site.ledger, hash, nowMs);
  return user && { user, hash, expiresMs: user.expiresMs };
}

async function userWithPassword(
  site: Site,
  name: string,
  password: string,
  attempt: Attempt,
): Promise<User | undefined> {
  const uncount = attempt.throttle(name, attempt.address, attempt.nowMs);
  const hash = findUser(site.ledger, name)?.password;
  const matches = await passwordMatches(password, hash).catch((error) => {
    uncount();
    throw error;
  });
  // Read again, since the user may have been removed or given a new password meanwhile.
  const user = findUser(site.ledger, name);
  if (!matches || user?.password !== hash) return undefined;
  uncount();
  return user;
}

export async function checkPassword(site: Site, name: string, password: string, attempt: Attempt): Promise<User> {
  const user = await userWithPassword(site, normalizeName(name), password, attempt);
  if (user) return user;
  const remedy = "Try again, or ask an administrator for a one-time link";
  throw new HttpError(401, { cause: "the name or the password is wrong", remedy });
}

/** Changes the password, and ends the user's other sessions. */
export async function changePassword(
  site: Site,
  { user, hash: kept }: Session,
  { current = "", password }: { current?: string; password: string },
  attempt: Attempt,
): Promise<void> {
  if (user.password !== null && !(await userWithPassword(site, user.name, current, attempt))) {
    throw new Failure({ place: "current", cause: "this is not your present password", remedy: "Type it again" });
  }
  const hash = await hashPassword(password, user.name);
  site.ledger.write(() => {
    if (!findSession(site.ledger, kept, attempt.nowMs)) {
      throw new HttpError(401, { cause: "your session has ended", remedy: "Sign in again" });
    }
    updatePassword(site.ledger, user.id, hash, kept);
    audit(site.ledger, { actor: user.name, nowMs: attempt.nowMs }, { action: "user.password-set", subject: user.name });
  });
}
