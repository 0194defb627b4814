// Authenticates the caller of an API request, and checks their role against the route.

import type { FastifyRequest } from "fastify";
import { quote } from "../../../common/failure.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { markTokenUsed, type Token } from "../../ledger/tokens.ts";
import { forbidden } from "../../site/forbidden.ts";
import type { CollectorSettings } from "../../site/settings.ts";
import type { Site } from "../../site/site.ts";
import { HttpError } from "../access/http-error.ts";
import { type Session, sessionOf } from "../access/sessions.ts";
import { authenticate } from "../access/tokens.ts";
import { addressReader, readCookie } from "./browser.ts";
import type { CallerRole, Endpoint } from "./contract/endpoint.ts";

export interface Caller {
  role: CallerRole;
  /** The only ISP that the role `isp` may see. */
  isp: string | null;
  name: string;
  /** The caller's name in the audit trail. */
  actor: string;
  /** Identifies the caller uniquely, for rate limits and idempotency keys. */
  key: string;
  address: string;
  session?: Session;
}

const RECORD_USE_EVERY_MS = 10 * MINUTE_MS;

export function signedIn(session: Session, address: string): Caller {
  const { id, name, role, isp } = session.user;
  return { role, isp, name, actor: name, key: `user ${id}`, address, session };
}

export function callerReader(site: Site<CollectorSettings>): (request: FastifyRequest, nowMs: number) => Caller {
  const addressOf = addressReader(site.settings.api);
  const recordedMs = new Map<number, number>();

  function recordUse({ id, role }: Token, nowMs: number): void {
    if (role === "agent" || Math.abs(nowMs - (recordedMs.get(id) ?? 0)) < RECORD_USE_EVERY_MS) return;
    recordedMs.set(id, nowMs);
    try {
      site.ledger.write(() => markTokenUsed(site.ledger, id, nowMs));
    } catch {
      // Ignore the error: read requests must still work when the ledger is busy or its disk is full.
    }
  }

  return (request, nowMs) => {
    const address = addressOf(request);
    const anonymous: Caller = { role: "anonymous", isp: null, name: "", actor: "", key: `address ${address}`, address };
    // Ignore other schemes: they may be a proxy's own authentication, sent by a browser that also has a session cookie.
    if (/^Bearer\b/i.test(request.headers.authorization ?? "")) {
      const token = authenticate(site, request.headers.authorization);
      if (!token) return anonymous;
      recordUse(token, nowMs);
      const { id, name, role, isp } = token;
      return { role, isp, name, actor: `${name} (token)`, key: `token ${id}`, address };
    }
    const secret = readCookie(request, site.settings.api);
    const session = secret ? sessionOf(site, secret, nowMs) : undefined;
    return session ? signedIn(session, address) : anonymous;
  };
}

/** Refuses the users and tokens of an ISP that has been removed from the settings. */
export function requireKnownIsp(site: Site, { role, isp }: Pick<Caller, "role" | "isp">): void {
  if (role === "isp" && !site.isps.has(isp ?? "")) throw forbidden(`${quote(isp ?? "")} is no longer an ISP here`);
}

export function authorize(site: Site, caller: Caller, { roles }: Endpoint): void {
  if (roles.includes("anonymous")) return;
  if (caller.role === "anonymous") {
    const remedy = "Sign in, or send a token in force as Authorization: Bearer";
    throw new HttpError(401, { cause: "you are not signed in", remedy });
  }
  if (!roles.includes(caller.role)) {
    throw forbidden(`the role ${caller.role} may not do this`, `It needs one of: ${roles.join(", ")}`);
  }
  requireKnownIsp(site, caller);
}
