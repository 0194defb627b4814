import { z } from "zod";
import { type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import { count, cursorPageOf, direction, flag, name, newestFirst, periodName, reason, time, whole } from "./fields.ts";

const detail = z.string().optional();

/** A notice's webhook fields, with its delivery state. */
const notice = z.object({
  id: z.string(),
  isp: z.string().nullable().describe("Null when it is for the NOC"),
  kind: z.string(),
  line: z.string().nullable(),
  direction: direction.nullable(),
  period: z.string().nullable(),
  threshold: z.number().nullable(),
  used_bytes: z.string().nullable(),
  limit_bytes: z.string().nullable(),
  time: z.string().meta({ format: "date-time" }),
  reference: z.string().nullable(),
  text: z.string(),
  projected_bytes: detail,
  overage: detail,
  capacity_bytes: detail,
  capacity_cost: detail,
  amount: detail,
  from: detail,
  until: detail,
  restored: detail,
  dispute_by: detail,
  clause: detail,
  severity: z.enum(["fault", "warning"]).optional(),
  remedy: detail,
  state: z.enum(["waiting", "lapsed", "sending", "delivered", "failed"]),
  delivered: time.nullable(),
  digest: count.nullable().describe("The digest that carries it. Null for an ISP"),
});

const deliveryState = z.enum(["pending", "delivered", "failed"]);

const delivery = z.object({
  id: z.string(),
  digest: count,
  isp: z.string().nullable(),
  channel: z.enum(["email", "webhook"]),
  recipient: z.string(),
  subject: z.string(),
  notices: count,
  state: deliveryState,
  made: time,
  tries: count,
  next_try: time.nullable(),
  delivered: time.nullable(),
  dismissed: time.nullable().describe("When someone dealt with its failure"),
  last_reply: z.string().nullable(),
});

const attempt = z.object({
  server: z.string(),
  started: time,
  ended: time.nullable(),
  outcome: z.enum(["delivered", "failed", "refused"]).nullable(),
  reply: z.string().nullable(),
});

export const outbox = z.object({
  pending: count,
  retrying: count,
  failed: count.describe("In the last 30 days, and not dismissed"),
});

const audience = {
  isp: name.optional(),
  noc: flag.optional().describe("Only the NOC's own. Staff only"),
  digest: whole(1, Number.MAX_SAFE_INTEGER).optional().describe("Staff only"),
};

export const noticeEndpoints = {
  "GET /notices": {
    summary: "List notices, newest first",
    roles: STAFF_OR_ISP,
    query: z.strictObject({
      ...audience,
      line: name.optional(),
      kind: name.optional(),
      period: periodName.optional(),
      ...newestFirst,
    }),
    response: cursorPageOf(notice),
  },
  "GET /deliveries": {
    summary: "List e-mails and webhooks, newest first",
    roles: STAFF,
    query: z.strictObject({ ...audience, state: deliveryState.optional(), ...newestFirst }),
    response: cursorPageOf(delivery).extend({ outbox }),
  },
  "GET /deliveries/:delivery": {
    summary: "A delivery, with every attempt",
    roles: STAFF,
    response: delivery.extend({ attempts: z.array(attempt) }),
  },
  "POST /deliveries/:delivery/resend": {
    summary: "Send a delivery again",
    roles: STAFF,
    body: z.strictObject({ address: z.email().optional().describe("Another of the addresses in the settings") }),
    response: delivery,
  },
  "POST /deliveries/:delivery/dismiss": {
    summary: "Record that a failed delivery has been dealt with",
    roles: STAFF,
    body: z.strictObject({ reason }),
    response: delivery,
  },
} as const satisfies Endpoints;
