import type { FastifyInstance } from "fastify";
import type { Log } from "../../config/log.ts";
import type { CollectorSettings } from "../settings.ts";
import type { Site } from "../site.ts";

/** Adds the REST API and the dashboard to the collector's server. */
export async function registerApi(_app: FastifyInstance, _site: Site<CollectorSettings>, _log: Log): Promise<void> {}
