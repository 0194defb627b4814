import type { Context, Handlers } from "../call.ts";
import { type Declared, ENDPOINTS, type RouteKey } from "../contract/index.ts";
import { openApiDocument } from "../openapi.ts";
import { accessHandlers } from "./access.ts";
import { billingHandlers } from "./billing.ts";
import { chargeHandlers } from "./charges.ts";
import { correctionHandlers } from "./corrections.ts";
import { decisionHandlers } from "./decisions.ts";
import { enforcementHandlers } from "./enforcement.ts";
import { incidentHandlers } from "./incidents.ts";
import { inventoryHandlers } from "./inventory.ts";
import { lineHandlers } from "./line.ts";
import { lineHealthHandlers } from "./line-health.ts";
import { meteringHandlers } from "./metering.ts";
import { networkHandlers } from "./network.ts";
import { noticeHandlers } from "./notices.ts";
import { orderHandlers } from "./orders.ts";
import { outageHandlers } from "./outages.ts";
import { restatementHandlers } from "./restatements.ts";
import { sessionHandlers } from "./session.ts";
import { setupHandlers } from "./setup.ts";
import { tariffHandlers } from "./tariffs.ts";
import { summaryHandlers } from "./usage-summary.ts";

let described: ReturnType<typeof openApiDocument> | undefined;

/** The compiler checks that each declared route has a handler that fits its schemas. */
const HANDLERS: Handlers<{ [Key in RouteKey]: Declared<Key> }> = {
  ...sessionHandlers,
  ...summaryHandlers,
  ...lineHandlers,
  ...lineHealthHandlers,
  ...setupHandlers,
  ...inventoryHandlers,
  ...orderHandlers,
  ...outageHandlers,
  ...incidentHandlers,
  ...noticeHandlers,
  ...enforcementHandlers,
  ...billingHandlers,
  ...chargeHandlers,
  ...tariffHandlers,
  ...correctionHandlers,
  ...restatementHandlers,
  ...decisionHandlers,
  ...networkHandlers,
  ...meteringHandlers,
  ...accessHandlers,
  "GET /openapi.json": () => (described ??= openApiDocument()),
};

type Handler = (call: Context & Record<"params" | "query" | "body", unknown>) => unknown;

export const ROUTES = ENDPOINTS.map((declared) => ({
  ...declared,
  handler: HANDLERS[declared.key as RouteKey] as Handler,
}));

export type Route = (typeof ROUTES)[number];
