import type { FastifyInstance, FastifyRequest } from "fastify";
import { METRICS_TYPE, renderMetrics } from "../../../common/metrics.ts";
import type { SeriesSite } from "../../readings/series/lag.ts";
import { authenticate } from "../access/tokens.ts";
import type { Intake } from "../intake/intake.ts";
import { healthOf } from "./health.ts";
import { collectorMetrics } from "./metrics.ts";

const LOOPBACK = /^(?:(?:::ffff:)?127(?:\.\d+){3}|::1|localhost)$/;
const PROXY_HEADERS = ["forwarded", "x-forwarded-for", "x-real-ip", "via"];

/**
 * Checks the Host and proxy headers as well as the address. A local proxy also connects from loopback, for any client,
 * and so does a local browser, for any web page.
 */
function isFromThisMachine({ socket, headers, hostname }: FastifyRequest): boolean {
  const ends = [socket.remoteAddress ?? "", hostname.replace(/^\[|\]$/g, "")];
  return ends.every((end) => LOOPBACK.test(end)) && !PROXY_HEADERS.some((name) => name in headers);
}

export async function registerHealth(app: FastifyInstance, site: SeriesSite, intake: Intake): Promise<void> {
  await app.register(async (scope) => {
    scope.get("/healthz", async () => "ok\n");

    scope.get("/readyz", async (_, reply) => {
      const fault = intake.fault();
      return fault === undefined ? "ready\n" : reply.code(503).send(`not ready: ${fault}\n`);
    });

    // The metrics name every agent and device, and ISPs can reach this server too, so access is restricted.
    scope.get("/metrics", async (request, reply) => {
      const role = authenticate(site, request.headers.authorization)?.role;
      if (role !== "admin" && role !== "noc" && !isFromThisMachine(request)) {
        reply.code(role ? 403 : 401).header("www-authenticate", "Bearer");
        return "From another machine, /metrics needs a token with the role noc or admin.\n";
      }
      const metrics = collectorMetrics(healthOf(site, Date.now()), intake.fault() === undefined);
      return reply.type(METRICS_TYPE).send(await renderMetrics(metrics));
    });
  });
}
