import { Failure, quote } from "../../../../common/failure.ts";
import { describeChange } from "../../../inventory/describe.ts";
import { recentAudit } from "../../../ledger/audit.ts";
import type { Token } from "../../../ledger/tokens.ts";
import { allUsers, type User } from "../../../ledger/users.ts";
import { type Link, passwordLink } from "../../access/links.ts";
import { activeTokens, createToken, revokeTokens } from "../../access/tokens.ts";
import { addUser, changeRole, removeUser } from "../../access/users.ts";
import { type Handlers, sliced } from "../call.ts";
import type { accessEndpoints } from "../contract/access.ts";
import { numberedCursor } from "./cursors.ts";

function showUser({ name, role, isp, password, createdMs, signedInMs }: User) {
  return { name, role, isp, has_password: password !== null, created: createdMs, last_sign_in: signedInMs };
}

function showLink({ url, expiresMs }: Link) {
  return { url, expires: expiresMs };
}

function showToken(token: Token) {
  return { ...token, created: token.createdMs, last_used: token.usedMs };
}

export const accessHandlers: Handlers<typeof accessEndpoints> = {
  "GET /users": ({ site, query }) => sliced(allUsers(site.ledger), query, showUser),

  "POST /users": ({ site, author, body, baseUrl }) =>
    site.ledger.write(() => {
      const user = addUser(site, author, body);
      return { user: showUser(user), link: showLink(passwordLink(site, baseUrl, user.name, author)) };
    }),

  "PATCH /users/:user": ({ site, author, params, body }) => showUser(changeRole(site, author, params.user, body)),

  "DELETE /users/:user": ({ site, author, params }) => {
    removeUser(site, author, params.user);
    return { done: true };
  },

  "POST /users/:user/link": ({ site, author, params, baseUrl }) =>
    showLink(passwordLink(site, baseUrl, params.user, author)),

  "GET /tokens": ({ site, query }) => sliced(activeTokens(site), query, showToken),

  "POST /tokens": ({ site, author, body }) => {
    const { token, secret } = createToken(site, author, body);
    return { token: showToken(token), secret: secret.reveal() };
  },

  "DELETE /tokens/:token": ({ site, author, params }) => {
    const token = activeTokens(site).find(({ id }) => String(id) === params.token);
    if (!token) {
      const cause = `no token in force has the id ${quote(params.token)}`;
      throw new Failure({ cause, remedy: "Take the id from the list of tokens" }, "missing");
    }
    revokeTokens(site, author, token.name, token.id);
    return { done: true };
  },

  "GET /audit": ({ site, query: { line, before, limit } }) => {
    const found = recentAudit(site.ledger, { line, beforeId: numberedCursor(before), limit: limit + 1 });
    const items = found.slice(0, limit).map((entry) => ({
      ...entry,
      time: entry.timeMs,
      change: describeChange(entry.before, entry.after, site.zone),
    }));
    return { items, next: found.length > limit ? (items.at(-1)?.id.toString() ?? null) : null };
  },
};
