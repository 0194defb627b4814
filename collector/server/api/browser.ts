// Identifies where a request came from: the client's address behind proxies, its session cookie, and its origin.

import { BlockList, isIP } from "node:net";
import type { FastifyReply, FastifyRequest } from "fastify";
import { forbidden } from "../../site/forbidden.ts";
import type { ApiSettings } from "../../site/sections/api.ts";

/** An IPv6 subscriber has a whole /64, so limits treat the /64 as one address. */
function networkOf(address: string): string {
  if (isIP(address) !== 6 || address.includes(".")) return address.replace(/^::ffff:/i, "");
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return `${groups
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(":")}::/64`;
}

/** Finds the client's address, following X-Forwarded-For back only through trusted proxies. */
export function addressReader({ trusted_proxies }: ApiSettings): (request: FastifyRequest) => string {
  const trusted = new BlockList();
  for (const { address, bits, family } of trusted_proxies) trusted.addSubnet(address, bits, family);
  return ({ socket, headers }) => {
    const hops = String(headers["x-forwarded-for"] ?? "").split(",");
    let address = socket.remoteAddress ?? "";
    while (trusted.check(address, isIP(address) === 6 ? "ipv6" : "ipv4")) {
      const hop = hops.pop()?.trim() ?? "";
      if (isIP(hop) === 0) break;
      address = hop;
    }
    return networkOf(address);
  };
}

export function isSecure(request: FastifyRequest, { public_url }: ApiSettings): boolean {
  return request.protocol === "https" || public_url?.startsWith("https:") === true;
}

/** The __Host- prefix stops a sibling domain from setting the cookie. Browsers accept the prefix only over HTTPS. */
function cookieName(secure: boolean): string {
  return secure ? "__Host-linemeter_session" : "linemeter_session";
}

export function readCookie(request: FastifyRequest, settings: ApiSettings): string | undefined {
  const start = `${cookieName(isSecure(request, settings))}=`;
  const pairs = request.headers.cookie?.split(/;\s*/);
  return pairs?.find((pair) => pair.startsWith(start))?.slice(start.length);
}

/** An empty secret clears the cookie. */
export function setCookie(reply: FastifyReply, settings: ApiSettings, secret: string): void {
  const secure = isSecure(reply.request, settings);
  const life = `Max-Age=${secret ? Math.floor(settings.session_life / 1000) : 0}`;
  const attributes = ["Path=/", life, "HttpOnly", "SameSite=Strict", ...(secure ? ["Secure"] : [])];
  reply.header("set-cookie", [`${cookieName(secure)}=${secret}`, ...attributes].join("; "));
}

function isOwnPage({ headers }: FastifyRequest, { public_url }: ApiSettings): boolean {
  if (headers["sec-fetch-site"] !== undefined) return headers["sec-fetch-site"] === "same-origin";
  const { origin, host } = headers;
  return origin === undefined || origin === public_url || (URL.canParse(origin) && new URL(origin).host === host);
}

/**
 * Guards against cross-site request forgery. Another site's page cannot send a custom header without a CORS preflight,
 * which this server never approves.
 */
export function refuseCrossSite(request: FastifyRequest, settings: ApiSettings): void {
  if (request.headers["x-requested-with"] === undefined) {
    const remedy = "Send a bearer token, or the header X-Requested-With: linemeter";
    throw forbidden("this request could have come from another site", remedy);
  }
  if (isOwnPage(request, settings)) return;
  const remedy = "Use the dashboard itself. Behind a proxy, set api.public_url";
  throw forbidden("this request came from another site", remedy);
}
