// The OpenAPI document, made from the same declarations that the server enforces.
import { z } from "zod";
import { packageVersion } from "../../../common/shipped.ts";
import type { Endpoint } from "./contract/endpoint.ts";
import { refusal } from "./contract/fields.ts";
import { API_PREFIX, ENDPOINTS } from "./contract/index.ts";
import { ALLOW_CORRECTIONS } from "./correcting.ts";

const FILE = { schema: { type: "string", contentMediaType: "application/octet-stream" } };
const IDEMPOTENCY_KEY = {
  name: "Idempotency-Key",
  in: "header",
  description: "A repeat with the same key within a day gets the first answer, and changes nothing",
  schema: { type: "string", maxLength: 200 },
};

const CORRECTIONS_HEADER = {
  name: ALLOW_CORRECTIONS,
  in: "header",
  description: "With no, a request that would correct a closed period is refused, and the refusal gives the amounts",
  schema: { type: "string", enum: ["yes", "no"], default: "yes" },
};

function jsonSchema(schema: z.ZodType, io: "input" | "output") {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}

function json(schema: z.ZodType, io: "input" | "output") {
  return { "application/json": { schema: jsonSchema(schema, io) } };
}

function parametersOf(method: string, path: string, { query, upload, preview, corrects }: Endpoint) {
  const { properties = {}, required = [] } = query ? jsonSchema(query, "input") : {};
  return [
    ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string" },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: "query",
      required: required.includes(name),
      schema,
    })),
    ...(method === "GET" || upload || preview ? [] : [IDEMPOTENCY_KEY]),
    ...(corrects ? [CORRECTIONS_HEADER] : []),
  ];
}

function operationOf({ topic, method, path, endpoint }: (typeof ENDPOINTS)[number]) {
  const { summary, roles, body, upload, response, download = [] } = endpoint;
  const open = roles.includes("anonymous");
  const taken = upload ? { "application/octet-stream": FILE, "text/csv": FILE } : body && json(body, "input");
  const given = response ? json(response, "output") : Object.fromEntries(download.map((type) => [type, {}]));
  return {
    operationId: `${method.toLowerCase()}${path.replaceAll(":", "by_").replace(/\W+/g, "_")}`,
    tags: [topic],
    summary,
    description: open ? "Open to anyone." : `Roles: ${roles.join(", ")}.`,
    security: open ? [] : [{ token: [] }, { session: [] }],
    parameters: parametersOf(method, path, endpoint),
    requestBody: taken && { required: true, content: taken },
    responses: { 200: { description: "Done", content: given }, default: { $ref: "#/components/responses/refusal" } },
  };
}

export function openApiDocument() {
  const paths: Record<string, Record<string, unknown>> = {};
  for (const route of ENDPOINTS) {
    const path = route.path.replace(/:(\w+)/g, "{$1}");
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "linemeter", version: packageVersion() },
    servers: [{ url: API_PREFIX }],
    paths,
    components: {
      responses: { refusal: { description: "Refused, with each cause and remedy", content: json(refusal, "output") } },
      securitySchemes: {
        token: { type: "http", scheme: "bearer" },
        session: { type: "apiKey", in: "cookie", name: "linemeter_session" },
      },
    },
  };
}
