import type { FastifyInstance } from "fastify";
import { Failure } from "../../../common/failure.ts";
import type { Log } from "../../../common/log.ts";
import { shipped } from "../../../common/shipped.ts";
import { dashboardUrl } from "../../site/sections/api.ts";
import type { CollectorSettings } from "../../site/settings.ts";
import type { Site } from "../../site/site.ts";
import { setupLink } from "../access/links.ts";
import { isSecure } from "./browser.ts";
import { registerPages } from "./pages.ts";
import { refuse } from "./refusals.ts";
import { registerRoutes } from "./router.ts";

/** Default response headers. The dashboard and the printable statement set their own, wider content security policy. */
const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** Adds the REST API and the dashboard to the collector's server. */
export async function registerApi(
  app: FastifyInstance,
  site: Site<CollectorSettings>,
  log: Log,
  pagesFolder = shipped("dist/web"),
): Promise<void> {
  function baseUrl(): string {
    const bound = app.server.address();
    return dashboardUrl(site.settings, typeof bound === "object" ? bound?.port : undefined);
  }

  await app.register(async (scope) => {
    scope.addHook("onRequest", async (request, reply) => {
      reply.headers(HEADERS);
      if (isSecure(request, site.settings.api)) reply.header("strict-transport-security", "max-age=15552000");
    });
    scope.setNotFoundHandler((_, reply) =>
      refuse(reply, new Failure({ cause: "there is no such route", remedy: "See /api/v1/openapi.json" }, "missing")),
    );
    registerPages(scope, pagesFolder);
    await scope.register((routes) => registerRoutes(routes, site, log, baseUrl));
  });

  app.addHook("onListen", async () => {
    try {
      const link = setupLink(site, baseUrl(), Date.now());
      // Print the link on standard output, never in the log: it is a secret, and logs are often sent elsewhere.
      if (link) console.log(`There is no user yet. To become the admin, open this link within a day:\n${link.url}`);
    } catch (err) {
      log.warn({ err }, "no link could be made for the first user; make one with `linemeter user add`");
    }
  });
}
