// One-time links. The token is in the URL's fragment, which browsers send to no server and no proxy logs.
import { Failure } from "../../../common/failure.ts";
import { DAY_MS } from "../../../common/units.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import {
  deleteLink,
  findLink,
  hasUsers,
  type LinkPurpose,
  putLink,
  type StoredLink,
  type User,
  updatePassword,
} from "../../ledger/users.ts";
import type { Site } from "../../site/site.ts";
import { hashPassword } from "./passwords.ts";
import { digest, newSecret } from "./secrets.ts";
import { addUser, normalizeName, userNamed } from "./users.ts";

const LIFE_MS: Record<LinkPurpose, number> = { setup: DAY_MS, password: 3 * DAY_MS, "sign-in": DAY_MS };

export interface Link {
  url: string;
  expiresMs: number;
}

function issue(site: Site, baseUrl: string, purpose: LinkPurpose, user: number | null, nowMs: number): Link {
  const [token, expiresMs] = [newSecret(), nowMs + LIFE_MS[purpose]];
  putLink(site.ledger, digest(token), purpose, user, expiresMs);
  return { url: new URL(`/welcome#${token}`, baseUrl).href, expiresMs };
}

function issueTo(site: Site, baseUrl: string, purpose: LinkPurpose, name: string, author: Author): Link {
  return site.ledger.write(() => {
    const user = userNamed(site, name);
    audit(site.ledger, author, { action: "user.linked", subject: user.name, after: { purpose } });
    return issue(site, baseUrl, purpose, user.id, author.nowMs);
  });
}

/** Returns a link that creates the first user, as an admin. Returns undefined if a user already exists. */
export function setupLink(site: Site, baseUrl: string, nowMs: number): Link | undefined {
  if (hasUsers(site.ledger)) return undefined;
  return site.ledger.write(() => issue(site, baseUrl, "setup", null, nowMs));
}

/** Returns a link for choosing a new password. The current password works until the link is used. */
export function passwordLink(site: Site, baseUrl: string, name: string, author: Author): Link {
  return issueTo(site, baseUrl, "password", name, author);
}

/** Returns a link that signs the user in without a password. */
export function signInLink(site: Site, baseUrl: string, name: string, author: Author): Link {
  return issueTo(site, baseUrl, "sign-in", name, author);
}

export function checkLink(site: Site, token: string, nowMs: number): StoredLink {
  const link = findLink(site.ledger, digest(token), nowMs);
  if (link && !(link.purpose === "setup" && hasUsers(site.ledger))) return link;
  const remedy = "Sign in with your password, or ask an administrator for a new link";
  throw new Failure({ cause: "this link has been used, has expired, or is incomplete", remedy }, "missing");
}

/** Uses up a link, and returns the user to sign in. If the name or password is refused, the link stays valid. */
export async function redeemLink(
  site: Site,
  given: { token: string; name?: string; password?: string },
  nowMs: number,
): Promise<User> {
  const { ledger } = site;
  const { purpose, name: owner } = checkLink(site, given.token, nowMs);
  const author = { actor: owner ?? normalizeName(given.name ?? ""), nowMs };
  const hash = purpose === "sign-in" ? undefined : await hashPassword(given.password ?? "", author.actor);
  return ledger.write(() => {
    // Check again: another request may have used the link while the password was being hashed.
    checkLink(site, given.token, nowMs);
    deleteLink(ledger, digest(given.token));
    const user = owner
      ? userNamed(site, owner)
      : addUser(site, author, { name: author.actor, role: "admin", isp: null });
    if (hash === undefined) return user;
    updatePassword(ledger, user.id, hash, null);
    audit(ledger, author, { action: "user.password-set", subject: user.name });
    return { ...user, password: hash };
  });
}
