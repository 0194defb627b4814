// Who is calling, and whether they may.
import type { FastifyRequest } from "fastify";
import { quote } from "../../../common/failure.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { markTokenUsed, type Token } from "../../ledger/tokens.ts";
import type { CollectorSettings } from "../../site/settings.ts";
import type { Site } from "../../site/site.ts";
import { Denial } from "../access/http-error.ts";
import { type Session, sessionOf } from "../access/sessions.ts";
import { authenticate } from "../access/tokens.ts";
import { addressReader, readCookie } from "./browser.ts";
import type { CallerRole, Endpoint } from "./contract/endpoint.ts";

export interface Caller {
  role: CallerRole;
  /** The only ISP that the role `isp` may see. */
  isp: string | null;
  name: string;
  /** What the audit trail calls them. */
  actor: string;
  /** Tells callers apart, for rate limits and idempotency keys. */
  key: string;
  address: string;
  session?: Session;
}

const USE_NOTED_EVERY_MS = 10 * MINUTE_MS;

export function signedIn(session: Session, address: string): Caller {
  const { id, name, role, isp } = session.user;
  return { role, isp, name, actor: name, key: `user ${id}`, address, session };
}

export function callerReader(site: Site<CollectorSettings>): (request: FastifyRequest, nowMs: number) => Caller {
  const addressOf = addressReader(site.settings.api);
  const notedMs = new Map<number, number>();

  function noteUse({ id, role }: Token, nowMs: number): void {
    if (role === "agent" || Math.abs(nowMs - (notedMs.get(id) ?? 0)) < USE_NOTED_EVERY_MS) return;
    notedMs.set(id, nowMs);
    try {
      site.ledger.write(() => markTokenUsed(site.ledger, id, nowMs));
    } catch {
      // A ledger that is busy or full can still be read.
    }
  }

  return (request, nowMs) => {
    const address = addressOf(request);
    const stranger: Caller = { role: "anonymous", isp: null, name: "", actor: "", key: `address ${address}`, address };
    // Any other scheme may be a proxy's own, in front of a browser with a cookie.
    if (/^Bearer\b/i.test(request.headers.authorization ?? "")) {
      const token = authenticate(site, request.headers.authorization);
      if (!token) return stranger;
      noteUse(token, nowMs);
      const { id, name, role, isp } = token;
      return { role, isp, name, actor: `${name} (token)`, key: `token ${id}`, address };
    }
    const secret = readCookie(request, site.settings.api);
    const session = secret ? sessionOf(site, secret, nowMs) : undefined;
    return session ? signedIn(session, address) : stranger;
  };
}

export function forbidden(cause: string, remedy = "Ask the carrier's staff"): Denial {
  return new Denial(403, { cause, remedy });
}

/** An ISP that has left the settings keeps no access. */
export function requireKnownIsp(site: Site, { role, isp }: Pick<Caller, "role" | "isp">): void {
  if (role === "isp" && !site.isps.has(isp ?? "")) throw forbidden(`${quote(isp ?? "")} is no longer an ISP here`);
}

export function admit(site: Site, caller: Caller, { roles }: Endpoint): void {
  if (roles.includes("anonymous")) return;
  if (caller.role === "anonymous") {
    const remedy = "Sign in, or send a token in force as Authorization: Bearer";
    throw new Denial(401, { cause: "you are not signed in", remedy });
  }
  if (!roles.includes(caller.role)) {
    throw forbidden(`the role ${caller.role} may not do this`, `It needs one of: ${roles.join(", ")}`);
  }
  requireKnownIsp(site, caller);
}
