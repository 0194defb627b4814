import { Failure, quote } from "../../../common/failure.ts";
import { Secret } from "../../../common/secret.ts";
import { id } from "../../../config/fields.ts";
import { deleteAgent } from "../../ledger/agents.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import { allTokens, findToken, type Grant, insertToken, markTokenRevoked, type Token } from "../../ledger/tokens.ts";
import type { Site } from "../../site/site.ts";
import { checkedRights } from "./rights.ts";
import { digest, newSecret } from "./secrets.ts";

function usable(what: string, value: string): string {
  const { data } = id.safeParse(value);
  if (data !== undefined) return data;
  throw new Failure({
    cause: `${quote(value)} is not a usable ${what}`,
    remedy: "Use 1 to 200 characters on one line",
  });
}

function checkedGrant(site: Site, { name, role, isp, devices }: Grant): Grant {
  const rights = checkedRights(site, { role, isp });
  if (role !== "agent" && devices !== null) {
    throw new Failure({ cause: `the role ${role} cannot be limited to devices`, remedy: "Leave out the devices" });
  }
  return {
    name: usable("name", name),
    ...rights,
    devices: devices && [...new Set(devices.map((device) => usable("device id", device)))],
  };
}

/** The secret is given once, here: only its hash is kept. */
export function createToken(site: Site, author: Author, wanted: Grant): { token: Token; secret: Secret } {
  const grant = checkedGrant(site, wanted);
  const secret = `lm_${newSecret()}`;
  return site.ledger.write(() => {
    const namesake = activeTokens(site).find((token) => token.name === grant.name);
    // The name is who the audit trail shows, so it must not stand for two parties.
    if (namesake && (namesake.role !== grant.role || namesake.isp !== grant.isp)) {
      const cause = `the name ${quote(grant.name)} belongs to a token with other rights`;
      throw new Failure({ cause, remedy: "Choose another name, or revoke that token" }, "conflict");
    }
    const token = insertToken(site.ledger, digest(secret), grant, author.nowMs);
    audit(site.ledger, author, { action: "token.created", subject: token.name, after: { id: token.id, ...grant } });
    return { token, secret: new Secret(secret) };
  });
}

export function activeTokens(site: Site): Token[] {
  return allTokens(site.ledger).filter((token) => token.revokedMs === null);
}

/** Revokes every token of a name, or only the one with `onlyId`. An agent left with none is no longer waited for. */
export function revokeTokens(site: Site, author: Author, name: string, onlyId?: number): Token[] {
  return site.ledger.write(() => {
    const named = activeTokens(site).filter((token) => token.name === name);
    const chosen = named.filter((token) => onlyId === undefined || token.id === onlyId);
    if (chosen.length === 0) {
      const cause = `no token in force is named ${quote(name)}${onlyId === undefined ? "" : ` and has id ${onlyId}`}`;
      throw new Failure({ cause, remedy: "See them with `linemeter token list`" }, "missing");
    }
    for (const token of chosen) {
      markTokenRevoked(site.ledger, token.id, author.nowMs);
      audit(site.ledger, author, {
        action: "token.revoked",
        subject: name,
        before: { id: token.id, role: token.role },
      });
    }
    if (chosen.length === named.length && named[0]?.role === "agent") deleteAgent(site.ledger, name);
    return chosen.map((token) => ({ ...token, revokedMs: author.nowMs }));
  });
}

/** The token that an Authorization header presents, even if it is revoked. */
export function presentedToken(site: Site, authorization: string | undefined): Token | undefined {
  const secret = /^Bearer +(\S{1,200})$/i.exec(authorization ?? "")?.[1];
  return secret === undefined ? undefined : findToken(site.ledger, digest(secret));
}

/** The token in force that an Authorization header presents. The ledger is asked each time, so revoking is instant. */
export function authenticate(site: Site, authorization: string | undefined): Token | undefined {
  const token = presentedToken(site, authorization);
  return token?.revokedMs === null ? token : undefined;
}
