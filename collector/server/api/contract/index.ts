import { z } from "zod";
import { accessEndpoints } from "./access.ts";
import { billingEndpoints, correctionEndpoints } from "./billing.ts";
import { chargeEndpoints } from "./charges.ts";
import { decisionEndpoints } from "./decisions.ts";
import { ANYONE, type Endpoint, type Endpoints, type Input, type Output, type Params } from "./endpoint.ts";
import { enforcementEndpoints } from "./enforcement.ts";
import type { refusal } from "./fields.ts";
import { incidentEndpoints } from "./incidents.ts";
import { inventoryEndpoints } from "./inventory.ts";
import { lineEndpoints } from "./line.ts";
import { lineHealthEndpoints } from "./line-health.ts";
import { meteringEndpoints } from "./metering.ts";
import { networkEndpoints } from "./network.ts";
import { noticeEndpoints } from "./notices.ts";
import { orderEndpoints } from "./orders.ts";
import { outageEndpoints } from "./outages.ts";
import { restatementEndpoints } from "./restatements.ts";
import { sessionEndpoints } from "./session.ts";
import { setupEndpoints } from "./setup.ts";
import { tariffEndpoints } from "./tariffs.ts";
import { summaryEndpoints } from "./usage-summary.ts";

export const API_PREFIX = "/api/v1";

const descriptionEndpoints = {
  "GET /openapi.json": { summary: "This document", roles: ANYONE, response: z.record(z.string(), z.unknown()) },
} as const satisfies Endpoints;

/** The whole API, under the headings of its OpenAPI document. */
const TOPICS = {
  Session: sessionEndpoints,
  Lines: { ...summaryEndpoints, ...lineEndpoints, ...lineHealthEndpoints },
  Setup: setupEndpoints,
  Inventory: inventoryEndpoints,
  Orders: orderEndpoints,
  Outages: { ...outageEndpoints, ...incidentEndpoints },
  Notices: noticeEndpoints,
  Enforcement: enforcementEndpoints,
  Billing: {
    ...billingEndpoints,
    ...chargeEndpoints,
    ...tariffEndpoints,
    ...correctionEndpoints,
    ...restatementEndpoints,
  },
  "Disputes and requests": decisionEndpoints,
  Network: networkEndpoints,
  Metering: meteringEndpoints,
  Access: accessEndpoints,
  Description: descriptionEndpoints,
};

export const ENDPOINTS = Object.entries(TOPICS).flatMap(([topic, endpoints]) =>
  Object.entries<Endpoint>(endpoints).map(([key, endpoint]) => {
    const [method = "", path = ""] = key.split(" ");
    return { key, topic, method, path, endpoint };
  }),
);

type Topic = (typeof TOPICS)[keyof typeof TOPICS];
type KeysOf<Each> = Each extends unknown ? keyof Each : never;

/** Such as `GET /lines/:line`. */
export type RouteKey = KeysOf<Topic>;
export type Declared<Key extends RouteKey> = Extract<Topic, Record<Key, unknown>>[Key];

/** Each route as a client sees it: `Api["GET /lines"]["response"]`. */
export type Api = {
  [Key in RouteKey]: {
    params: Params<Key>;
    query: Input<Declared<Key>, "query">;
    body: Input<Declared<Key>, "body">;
    response: Output<Declared<Key>, "response">;
  };
};

export type Refusal = z.output<typeof refusal>;
