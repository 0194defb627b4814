import { packageVersion } from "../../../../common/shipped.ts";
import { deleteSession, type User } from "../../../ledger/users.ts";
import { forbidden } from "../../../site/forbidden.ts";
import { periodAt } from "../../../site/isps.ts";
import { checkLink, redeemLink } from "../../access/links.ts";
import { changePassword, checkPassword, openSession } from "../../access/sessions.ts";
import type { Context, Handlers } from "../call.ts";
import { type Caller, requireKnownIsp, signedIn } from "../caller.ts";
import { ENDPOINTS } from "../contract/index.ts";
import type { sessionEndpoints } from "../contract/session.ts";
import { showPeriod } from "./shapes.ts";

const version = packageVersion();

function describeSession({ site, nowMs }: Context, { name, role, isp, session }: Caller) {
  if (role === "agent" || role === "anonymous") throw forbidden(`the role ${role} has no session`);
  const isps = [...site.isps.values()].filter(({ id }) => isp === null || id === isp);
  return {
    name,
    role,
    isp,
    has_password: Boolean(session?.user.password),
    expires: session?.expiresMs ?? null,
    may: ENDPOINTS.filter(({ endpoint }) => endpoint.roles.includes(role)).map(({ key }) => key),
    now: nowMs,
    timezone: site.zone,
    carrier: site.settings.carrier.name ?? null,
    version,
    isps: isps.map((each) => ({ id: each.id, name: each.name, period: showPeriod(periodAt(site, each, nowMs)) })),
  };
}

function signOut({ site: { ledger }, caller: { session } }: Context): void {
  if (session) ledger.write(() => deleteSession(ledger, session.hash));
}

function signIn(call: Context, user: User) {
  const { site, caller, nowMs } = call;
  requireKnownIsp(site, user);
  signOut(call);
  const session = openSession(site, user, nowMs, site.settings.api.session_life);
  call.setCookie(session.secret);
  return describeSession(call, signedIn(session, caller.address));
}

function attemptOf({ throttle, caller, nowMs }: Context) {
  return { throttle, address: caller.address, nowMs };
}

export const sessionHandlers: Handlers<typeof sessionEndpoints> = {
  "GET /session": (call) => describeSession(call, call.caller),

  "POST /session": async (call) =>
    signIn(call, await checkPassword(call.site, call.body.name, call.body.password, attemptOf(call))),

  "DELETE /session": (call) => {
    signOut(call);
    call.setCookie("");
    return { done: true };
  },

  "PUT /session/password": async (call) => {
    if (!call.caller.session) throw forbidden("a token has no password", "Sign in as a user");
    await changePassword(call.site, call.caller.session, call.body, attemptOf(call));
    return { done: true };
  },

  "POST /links/check": ({ site, body, nowMs }) => checkLink(site, body.token, nowMs),

  "POST /links/redeem": async (call) => signIn(call, await redeemLink(call.site, call.body, call.nowMs)),
};
