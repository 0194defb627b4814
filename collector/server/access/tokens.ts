import { Failure, quote } from "../../../common/failure.ts";
import { Secret } from "../../../common/secret.ts";
import { id } from "../../../config/fields.ts";
import { deleteAgent } from "../../ledger/agents.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import { allTokens, findToken, type Grant, insertToken, markTokenRevoked, type Token } from "../../ledger/tokens.ts";
import type { Site } from "../../site/site.ts";
import { checkedRights } from "./rights.ts";
import { digest, newSecret } from "./secrets.ts";

function checkedId(what: string, value: string): string {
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
    name: checkedId("name", name),
    ...rights,
    devices: devices && [...new Set(devices.map((device) => checkedId("device id", device)))],
  };
}

/** Creates a token. Its secret is returned only here, because only the hash is stored. */
export function createToken(site: Site, author: Author, wanted: Grant): { token: Token; secret: Secret } {
  const grant = checkedGrant(site, wanted);
  const secret = `lm_${newSecret()}`;
  return site.ledger.write(() => {
    const sameName = activeTokens(site).find((token) => token.name === grant.name);
    // The audit trail identifies a token by name, so tokens that share a name must have the same role and ISP.
    if (sameName && (sameName.role !== grant.role || sameName.isp !== grant.isp)) {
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

/**
 * Revokes every token with this name, or only the one with `onlyId`. When an agent's last token is revoked, the
 * collector stops waiting for that agent.
 */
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

/** Looks up the token in an Authorization header, even if it is revoked. */
export function presentedToken(site: Site, authorization: string | undefined): Token | undefined {
  const secret = /^Bearer +(\S{1,200})$/i.exec(authorization ?? "")?.[1];
  return secret === undefined ? undefined : findToken(site.ledger, digest(secret));
}

/**
 * Looks up the token in an Authorization header, unless it is revoked. Nothing is cached, so revoking takes effect at
 * once.
 */
export function authenticate(site: Site, authorization: string | undefined): Token | undefined {
  const token = presentedToken(site, authorization);
  return token?.revokedMs === null ? token : undefined;
}
