import { z } from "zod";
import { type Endpoints, NOC, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  bytes,
  count,
  cursorPageOf,
  direction,
  done,
  flag,
  money,
  name,
  newestFirst,
  paging,
  reason,
  time,
} from "./fields.ts";

const state = z.enum([
  "withheld",
  "dry-run",
  "proposed",
  "queued",
  "sent",
  "applied",
  "lifting",
  "lifted",
  "ordered",
  "rejected",
  "cancelled",
  "failed",
]);

const restriction = z.object({
  id: z.string(),
  line: z.string(),
  period: z.string(),
  direction,
  used_bytes: bytes,
  limit_bytes: bytes,
  shuts: z.boolean().describe("It takes the port out of service"),
  applied: time.nullable(),
  until: time,
  ended: time.nullable(),
});

const measure = restriction.extend({
  summed: z.boolean().describe("The bytes and the limit are those of both directions together"),
  kind: z.enum(["restriction", "order"]),
  isp: z.string(),
  device: z.string(),
  port: z.string(),
  action: z.string().nullable(),
  order_bytes: bytes.nullable(),
  amount: money.nullable(),
  state: state.describe("proposed awaits approval"),
  rule: z.string().nullable().describe("Why it is withheld"),
  reason: z.string(),
  trouble: z.string().nullable(),
  approved_by: z.string().nullable(),
  agent: z.string().nullable(),
  replaced: z.string().nullable().describe("What the agent saved, for restoring the port by hand"),
  opened: time,
});

const brake = z.object({ since: time, by: z.string(), reason: z.string() });
const exemption = z.object({ line: z.string(), reason: z.string(), by: z.string(), since: time });
const why = z.strictObject({ reason });

const policy = z.object({
  isp: z.string(),
  period: z.string(),
  kind: z.enum(["restriction", "order"]),
  mode: z.string(),
  action: z.string().nullable(),
  grace_ms: count.nullable(),
  ceiling: money.nullable(),
  spent: money.nullable(),
});

export const enforcementEndpoints = {
  "GET /enforcement": {
    summary: "The brake, the number of measures in each open state, and each ISP's policy",
    roles: STAFF,
    response: z.object({ brake: brake.nullable(), measures: z.record(z.string(), count), isps: z.array(policy) }),
  },
  "POST /enforcement/brake": { summary: "Stop all new measures", roles: NOC, body: why, response: brake },
  "POST /enforcement/release": {
    summary: "Release the brake",
    roles: NOC,
    body: why,
    response: z.object({ released: count.describe("The measures that it held") }),
  },
  "POST /enforcement/lift": {
    summary: "Lift every restriction, or all of one ISP's",
    roles: NOC,
    body: why.extend({ isp: name.optional() }),
    response: z.object({ lifted: count }),
  },
  "GET /measures": {
    summary: "List restrictions and automatic orders, newest first",
    roles: STAFF,
    query: z.strictObject({
      isp: name.optional(),
      line: name.optional(),
      state: state.optional(),
      open: flag.optional().describe("Only those that have not ended"),
      ...newestFirst,
    }),
    response: cursorPageOf(measure),
  },
  "POST /measures/:measure/approve": { summary: "Approve a proposed measure", roles: NOC, response: measure },
  "POST /measures/:measure/reject": {
    summary: "Turn down a measure that has reached no port",
    roles: NOC,
    body: why,
    response: measure,
  },
  "POST /measures/:measure/lift": {
    summary: "Lift a restriction, and leave the line alone for the rest of the period",
    roles: NOC,
    body: why.extend({ by_hand: z.boolean().optional().describe("Staff have restored the port themselves") }),
    response: measure,
  },
  "GET /restrictions": {
    summary: "List an ISP's restrictions that took effect, newest first",
    roles: STAFF_OR_ISP,
    query: z.strictObject({
      isp: name.optional().describe("Staff must give it"),
      line: name.optional(),
      ...newestFirst,
    }),
    response: cursorPageOf(restriction),
  },
  "GET /exemptions": {
    summary: "List the lines that are exempt from enforcement",
    roles: STAFF,
    query: z.strictObject({ limit: paging.limit, after: name.optional().describe("The `next` of the page before") }),
    response: cursorPageOf(exemption),
  },
  "PUT /lines/:line/exemption": {
    summary: "Exempt a line from enforcement, and lift any restriction on it",
    roles: NOC,
    body: why,
    response: exemption,
  },
  "DELETE /lines/:line/exemption": { summary: "End a line's exemption", roles: NOC, response: done },
} as const satisfies Endpoints;
