import { Failure, quote } from "../../../common/failure.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import {
  allUsers,
  deleteSetupLink,
  deleteUser,
  findUser,
  insertUser,
  type Rights,
  type User,
  updateRights,
} from "../../ledger/users.ts";
import type { Site } from "../../site/site.ts";
import { checkedRights } from "./rights.ts";

/** Brackets are not allowed, so that a user cannot look like `name (token)` in the audit trail. */
const USABLE_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._@+'-]{0,99}$/u;

export function normalizeName(name: string): string {
  return name.normalize("NFC").trim();
}

export function userNamed(site: Site, name: string): User {
  const user = findUser(site.ledger, normalizeName(name));
  if (user) return user;
  throw new Failure(
    { cause: `there is no user ${quote(name)}`, remedy: "See them with `linemeter user list`" },
    "missing",
  );
}

/** The user has no password until they follow a one-time link. */
export function addUser(site: Site, author: Author, wanted: Rights & { name: string }): User {
  const { ledger } = site;
  const [name, rights] = [normalizeName(wanted.name), checkedRights(site, wanted)];
  if (!USABLE_NAME.test(name)) {
    const remedy = "Use up to 100 letters, digits, spaces and . _ @ + ' -, and begin with a letter or digit";
    throw new Failure({ place: "name", cause: `${quote(name)} is not a usable name`, remedy });
  }
  return ledger.write(() => {
    if (findUser(ledger, name)) {
      const remedy = "Choose another name, or make that user a new link";
      throw new Failure({ place: "name", cause: `there is already a user ${quote(name)}`, remedy }, "conflict");
    }
    deleteSetupLink(ledger);
    audit(ledger, author, { action: "user.added", subject: name, after: rights });
    return insertUser(ledger, name, rights, author.nowMs);
  });
}

function requireAnotherAdmin(site: Site, leaving: User): void {
  if (leaving.role !== "admin" || allUsers(site.ledger).some(({ id, role }) => role === "admin" && id !== leaving.id))
    return;
  throw new Failure(
    { cause: `${quote(leaving.name)} is the only admin`, remedy: "Add another admin first" },
    "conflict",
  );
}

/** The new role applies from the user's next request. */
export function changeRole(site: Site, author: Author, name: string, wanted: Rights): User {
  const after = checkedRights(site, wanted);
  return site.ledger.write(() => {
    const user = userNamed(site, name);
    const before = { role: user.role, isp: user.isp };
    if (before.role === after.role && before.isp === after.isp) return user;
    requireAnotherAdmin(site, user);
    updateRights(site.ledger, user.id, after);
    audit(site.ledger, author, { action: "user.changed", subject: user.name, before, after });
    return { ...user, ...after };
  });
}

/** Also deletes the user's sessions and one-time links. */
export function removeUser(site: Site, author: Author, name: string): User {
  return site.ledger.write(() => {
    const user = userNamed(site, name);
    requireAnotherAdmin(site, user);
    deleteUser(site.ledger, user.id);
    audit(site.ledger, author, {
      action: "user.removed",
      subject: user.name,
      before: { role: user.role, isp: user.isp },
    });
    return user;
  });
}
