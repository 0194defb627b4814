// Serves the declared routes. Authentication, rate limits and roles are checked before any body is read.
import rateLimit from "@fastify/rate-limit";
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import type { Log } from "../../../common/log.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import type { CollectorSettings } from "../../site/settings.ts";
import type { Site } from "../../site/site.ts";
import { HttpError } from "../access/http-error.ts";
import { createThrottle } from "../access/throttle.ts";
import { createWorkQueue, type WorkQueue } from "../access/work-queue.ts";
import { refuseCrossSite, setCookie } from "./browser.ts";
import { type Context, confine, type Download } from "./call.ts";
import { authorize, type Caller, callerReader } from "./caller.ts";
import { API_PREFIX } from "./contract/index.ts";
import { ALLOW_CORRECTIONS, correcting } from "./correcting.ts";
import { createIdempotency } from "./idempotency.ts";
import { checked, failureOf, MAX_JSON_BYTES, MAX_UPLOAD_BYTES, refuse } from "./refusals.ts";
import { ROUTES, type Route } from "./routes/index.ts";

const MAX_SLOW_QUEUED = 12;
const NOTHING = z.strictObject({});

/**
 * Queues slow requests. Staff have their own queue, and ISPs take turns in a shared one, so that no ISP can block
 * others.
 */
function slowQueues(): (caller: Caller) => WorkQueue {
  const queues = new Map<string | null, WorkQueue>();
  const amongIsps = createWorkQueue("ISPs", Number.POSITIVE_INFINITY);
  return ({ isp }) => {
    const own = queues.get(isp) ?? createWorkQueue("long requests", MAX_SLOW_QUEUED);
    queues.set(isp, own);
    return isp === null ? own : (work) => own(() => amongIsps(work));
  };
}

function sendDownload(reply: FastifyReply, { type, content, name, headers = {} }: Download): FastifyReply {
  if (name) reply.header("content-disposition", `attachment; filename="${name.replace(/[^\w.-]+/g, "_")}"`);
  return reply.type(`${type}; charset=utf-8`).headers(headers).send(content);
}

function bodyOf({ body }: FastifyRequest, { endpoint }: Route): unknown {
  if (!endpoint.upload) return checked(endpoint.body ?? NOTHING, body ?? {}, "body");
  return body ?? Buffer.alloc(0);
}

export async function registerRoutes(
  app: FastifyInstance,
  site: Site<CollectorSettings>,
  log: Log,
  baseUrl: () => string,
): Promise<void> {
  const { api } = site.settings;
  const [readCaller, throttle, runIdempotent] = [callerReader(site), createThrottle(), createIdempotency(site.ledger)];
  const callers = new WeakMap<FastifyRequest, Caller>();
  const queueOf = slowQueues();

  function callerOf(request: FastifyRequest): Caller {
    const caller = callers.get(request) ?? readCaller(request, Date.now());
    callers.set(request, caller);
    return caller;
  }

  async function serve(route: Route, request: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    const { endpoint } = route;
    // Authenticate again: a body can take minutes to arrive, and the caller may have lost access meanwhile.
    if (request.body !== undefined) callers.delete(request);
    const caller = callerOf(request);
    authorize(site, caller, endpoint);
    const query = checked(endpoint.query ?? NOTHING, request.query, "query");
    const body = bodyOf(request, route);
    const acceptsKey = route.method !== "GET" && !endpoint.upload && !endpoint.preview && caller.role !== "anonymous";
    const key = acceptsKey ? request.headers["idempotency-key"]?.toString() : undefined;
    const disconnect = new AbortController();
    if (endpoint.slow) reply.raw.once("close", () => disconnect.abort());

    function act(): unknown {
      disconnect.signal.throwIfAborted();
      const nowMs = Date.now();
      const context: Context = {
        site,
        caller,
        isp: confine(site, caller, "isp" in query && typeof query.isp === "string" ? query.isp : undefined),
        author: { actor: caller.actor, role: caller.role, nowMs },
        nowMs,
        abandoned: disconnect.signal,
        keyed: key !== undefined,
        throttle,
        baseUrl: baseUrl(),
        setCookie: (secret) => setCookie(reply, api, secret),
      };
      const run = () => {
        const handle = () => route.handler({ ...context, params: request.params, query, body });
        const shaped = (given: unknown) => endpoint.response?.parse(given) ?? given;
        if (endpoint.corrects)
          return shaped(correcting(context, request.headers[ALLOW_CORRECTIONS.toLowerCase()], handle));
        const answer = handle();
        return answer instanceof Promise ? answer.then(shaped) : shaped(answer);
      };
      if (key === undefined) return run();
      return runIdempotent(context, endpoint, { key, target: `${route.method} ${request.url}`, body }, run);
    }

    const answer = await (endpoint.slow ? queueOf(caller)(async () => act()) : act());
    return endpoint.download ? sendDownload(reply, answer as Download) : answer;
  }

  function add(scope: FastifyInstance, route: Route): void {
    scope.route({
      method: route.method,
      url: API_PREFIX + route.path,
      exposeHeadRoute: false,
      bodyLimit: route.endpoint.upload ? MAX_UPLOAD_BYTES : MAX_JSON_BYTES,
      async preParsing(request) {
        const caller = callerOf(request);
        authorize(site, caller, route.endpoint);
        const byToken = caller.role !== "anonymous" && !caller.session;
        if (route.method !== "GET" && !byToken) refuseCrossSite(request, api);
      },
      handler: (request, reply) => serve(route, request, reply),
    });
  }

  await app.register(rateLimit, {
    timeWindow: MINUTE_MS,
    max: api.requests_per_minute,
    cache: 20_000,
    keyGenerator: (request) => callerOf(request).key,
    errorResponseBuilder: (_, { max, ttl }) =>
      new HttpError(429, { cause: `over ${max} requests came within a minute`, remedy: "Slow down" }, ttl),
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const failure = failureOf(error);
    const [route, { address }] = [`${request.method} ${request.routeOptions.url}`, callers.get(request) ?? {}];
    if (!failure && error.name !== "AbortError") log.error({ err: error, route }, "a request failed");
    if (failure instanceof HttpError && failure.status === 401 && route === `POST ${API_PREFIX}/session`) {
      log.warn({ address }, "a sign-in failed");
    }
    // Close the connection rather than wait for the rest of an unread body.
    if (!request.raw.complete && request.method !== "GET") reply.header("connection", "close");
    return refuse(reply, failure);
  });
  app.removeContentTypeParser("text/plain");
  for (const route of ROUTES) if (!route.endpoint.upload) add(app, route);
  await app.register(async (uploads) => {
    uploads.removeAllContentTypeParsers();
    uploads.addContentTypeParser(["application/octet-stream", "text/csv"], { parseAs: "buffer" }, (_, body, done) =>
      done(null, body),
    );
    for (const route of ROUTES) if (route.endpoint.upload) add(uploads, route);
  });
}
