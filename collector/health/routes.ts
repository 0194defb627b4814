import type { FastifyInstance } from "fastify";
import type { Intake } from "../intake/intake.ts";

export async function registerHealth(app: FastifyInstance, intake: Intake): Promise<void> {
  app.get("/healthz", async () => "ok\n");
  app.get("/readyz", async (_, reply) => {
    const fault = intake.fault();
    return fault === undefined ? "ready\n" : reply.code(503).send(`not ready: ${fault}\n`);
  });
}
