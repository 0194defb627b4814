// The routes that agents deliver to. The token and rate limits are checked before any of the body is read.
import { setImmediate as nextTurn } from "node:timers/promises";
import rateLimit from "@fastify/rate-limit";
import type { FastifyError, FastifyInstance, FastifyRequest } from "fastify";
import {
  DELIVERY_PATH,
  DELIVERY_TYPE,
  type Greeting,
  MAX_DELIVERY_BYTES,
  Malformed,
  Refusal,
  readDelivery,
} from "../../../agent/protocol.ts";
import { Failure } from "../../../common/failure.ts";
import type { Log } from "../../../common/log.ts";
import { packageVersion } from "../../../common/shipped.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { raiseAlarm } from "../../ledger/alarms.ts";
import type { Token } from "../../ledger/tokens.ts";
import type { Site } from "../../site/site.ts";
import { presentedToken } from "../access/tokens.ts";
import { tokenAlarm } from "./alarms.ts";
import type { Intake } from "./intake.ts";

const RATE_WINDOW_MS = 10_000;
const MAX_REQUESTS = { agent: 500, stranger: 50 };
const MAX_CONCURRENT_UPLOADS = 4;
const RETRY_MS = 2000;
/** One slow slice of an import can outlast the wait for the lock, and a refusal would delay the readings by `RETRY_MS`. */
const TRIES_AT_A_NEW_FAULT = 5;

const ERRORS: Record<number, string> = {
  400: "malformed",
  401: "unauthorized",
  403: "forbidden",
  409: "wrong-clock",
  413: "too-large",
  415: "unsupported",
  429: "too-frequent",
  503: "unavailable",
};

interface Arrival {
  token: Token | undefined;
  arrivedMs: number;
}

function isAgent(token: Token | undefined): boolean {
  return token?.role === "agent" && token.revokedMs === null;
}

function refusalFor(error: FastifyError): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof Malformed) return new Refusal(400, `This is not a valid delivery: ${error.message}.`);
  // Send only the cause, because the place is a path on the server.
  if (error instanceof Failure) return new Refusal(503, `Not stored: ${error.problems[0]?.cause}.`, RETRY_MS);
  if (error.statusCode === 413) return new Refusal(413, `A delivery may be at most ${MAX_DELIVERY_BYTES / 1e6} MB.`);
  if (error.statusCode === 415) return new Refusal(415, `Send the type ${DELIVERY_TYPE}.`);
  if (error.statusCode === 400) return new Refusal(400, "The request is cut short or malformed.");
  return new Refusal(500, "The collector failed. See its log.");
}

export async function registerIntake(app: FastifyInstance, site: Site, intake: Intake, log: Log): Promise<void> {
  const version = packageVersion();
  const arrivals = new WeakMap<FastifyRequest, Arrival>();
  const uploads = new Map<number, number>();
  const alarmedMs = new Map<number | undefined, number>();
  const tokenOf = (request: FastifyRequest) => arrivals.get(request)?.token;

  /** Raises the alarm for a refused token, at most once a minute for each token, since each alarm is a ledger write. */
  function raiseTokenAlarm(token: Token | undefined, address: string, nowMs: number): void {
    if (Math.abs(nowMs - (alarmedMs.get(token?.id) ?? 0)) < MINUTE_MS) return;
    alarmedMs.set(token?.id, nowMs);
    const alarm = tokenAlarm(token, address);
    log.warn(alarm.cause);
    try {
      site.ledger.write(() => raiseAlarm(site.ledger, alarm, nowMs));
    } catch (err) {
      log.debug({ err }, "the alarm could not be stored");
    }
  }

  function requireAgent(request: FastifyRequest): Token {
    const token = tokenOf(request);
    if (token && isAgent(token)) return token;
    if (request.method === "POST") raiseTokenAlarm(token, request.ip, Date.now());
    const remedy = "Make one on the collector with `linemeter token create --role agent`.";
    if (token?.revokedMs === null) throw new Refusal(403, `The token is not an agent's. ${remedy}`);
    throw new Refusal(401, `The token is unknown or revoked. ${remedy}`);
  }

  await app.register(async (scope) => {
    scope.addHook("onRequest", async (request) => {
      arrivals.set(request, { token: presentedToken(site, request.headers.authorization), arrivedMs: Date.now() });
    });
    await scope.register(rateLimit, {
      timeWindow: RATE_WINDOW_MS,
      // Count agents by token, so that other clients at the same address cannot use up an agent's allowance.
      keyGenerator: (request) => (isAgent(tokenOf(request)) ? `token ${tokenOf(request)?.id}` : request.ip),
      max: (request) => (isAgent(tokenOf(request)) ? MAX_REQUESTS.agent : MAX_REQUESTS.stranger),
      errorResponseBuilder: (_, { max, ttl }) => new Refusal(429, `Over ${max} requests came within 10s.`, ttl),
    });
    scope.addHook("preParsing", async (request, reply) => {
      const { id } = requireAgent(request);
      const open = uploads.get(id) ?? 0;
      if (open >= MAX_CONCURRENT_UPLOADS) throw new Refusal(429, `${open} requests of this token are open.`, RETRY_MS);
      uploads.set(id, open + 1);
      reply.raw.once("close", () => uploads.set(id, (uploads.get(id) ?? 1) - 1));
    });
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser(DELIVERY_TYPE, { parseAs: "buffer" }, (_, body, done) => done(null, body));
    scope.setErrorHandler((error: FastifyError, request, reply) => {
      const { status, message, retryAfterMs } = refusalFor(error);
      if (status === 500) log.error({ err: error, agent: tokenOf(request)?.name }, "a delivery failed");
      if (retryAfterMs !== undefined) reply.header("retry-after", Math.ceil(retryAfterMs / 1000));
      if (status === 401) reply.header("www-authenticate", "Bearer");
      // Drain a body within the size limit, so that the agent can finish sending and read the error. Otherwise close
      // the connection.
      if (!(Number(request.headers["content-length"]) <= MAX_DELIVERY_BYTES)) reply.header("connection", "close");
      return reply.code(status).send({ error: ERRORS[status] ?? "internal", message });
    });

    scope.get(DELIVERY_PATH, async (request): Promise<Greeting> => {
      const { name, devices } = requireAgent(request);
      return { agent: name, version, clockMs: Date.now(), devices };
    });
    scope.post<{ Body?: Buffer }>(DELIVERY_PATH, { bodyLimit: MAX_DELIVERY_BYTES }, async (request) => {
      const { id, name, devices } = requireAgent(request);
      const sender = { name, tokenId: id, address: request.ip, devices };
      const delivery = readDelivery(request.body ?? Buffer.alloc(0));
      for (let tries = intake.fault() === undefined ? TRIES_AT_A_NEW_FAULT : 1; ; await nextTurn()) {
        try {
          return intake.take(sender, delivery, arrivals.get(request)?.arrivedMs);
        } catch (error) {
          if (!(error instanceof Failure) || --tries === 0) throw error;
        }
      }
    });
  });
}
