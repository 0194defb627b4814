// The collector's one HTTP server, which agents, health checks and the API share.
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { createSecureContext } from "node:tls";
import { type FastifyInstance, fastify } from "fastify";
import type { Component } from "../../common/components.ts";
import { codeOf, Failure, messageOf } from "../../common/failure.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { type Endpoint, formatEndpoint } from "../../config/fields.ts";
import { pathFrom } from "../../config/settings.ts";
import type { CollectorSettings } from "../site/settings.ts";
import { refuse } from "./api/refusals.ts";

const TIMEOUTS = { headersTimeout: 30_000, requestTimeout: 5 * MINUTE_MS, keepAliveTimeout: 72_000 };
/** How long open requests may continue after a stop. An agent whose request is cut off sends it again. */
const SHUTDOWN_GRACE_MS = 2000;
const BAD_PATH = {
  place: "path",
  cause: "it is wrongly escaped, or too long",
  remedy: "Percent-encode each id in UTF-8",
};

interface Certificate {
  cert: Buffer;
  key: Buffer;
}

export function readCertificate(settings: CollectorSettings): Certificate | undefined {
  const { tls } = settings.collector;
  if (!tls) return undefined;
  try {
    const pair = { cert: readFileSync(pathFrom(settings, tls.cert)), key: readFileSync(pathFrom(settings, tls.key)) };
    if (pair.cert.length === 0 || pair.key.length === 0) throw new Error("a file is empty");
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw new Failure({
      place: `${settings.file}: collector.tls`,
      cause: messageOf(error),
      remedy: "Name a certificate and its own key, both in PEM form, the key without a passphrase",
    });
  }
}

export function createApp(certificate: Certificate | undefined): FastifyInstance {
  return fastify({
    // Paths hold ids of up to 200 characters, and percent-encoding can turn one character into twelve.
    routerOptions: { maxParamLength: 2400 },
    frameworkErrors: (_error, _request, reply) => refuse(reply, new Failure(BAD_PATH)),
    serverFactory: (handle) =>
      certificate ? https.createServer({ ...TIMEOUTS, ...certificate }, handle) : http.createServer(TIMEOUTS, handle),
  });
}

export function listening(app: FastifyInstance, address: Endpoint): Component {
  const sockets = new Set<{ destroy(): void }>();
  return {
    async start() {
      // Track sockets here, because the server's own list omits connections that are still in their TLS handshake.
      app.server.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
      await app.ready();
      try {
        await app.listen(address);
      } catch (error) {
        await app.close();
        const [place, remedy] = [formatEndpoint(address), "Set collector.listen to a free address of this machine"];
        if (codeOf(error) !== "EADDRINUSE") throw new Failure({ place, cause: messageOf(error), remedy });
        throw new Failure({ place, cause: "another program listens here", remedy }, "conflict");
      }
    },
    async stop() {
      const deadline = setTimeout(() => {
        for (const socket of sockets) socket.destroy();
      }, SHUTDOWN_GRACE_MS);
      await app.close();
      clearTimeout(deadline);
    },
  };
}
