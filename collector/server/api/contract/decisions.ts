// Disputes of records, and requests to change or disconnect a line. An ISP enters them, and staff decide.
import { z } from "zod";
import { REQUEST_KINDS } from "../../../rules/line-requests.ts";
import { BILLING, type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  cell,
  correcting,
  count,
  day,
  direction,
  flag,
  money,
  name,
  pageOf,
  paging,
  reason,
  recordKind,
  time,
} from "./fields.ts";

const BILLING_OR_ISP = [...BILLING, "isp"] as const;

const decidable = z.object({
  id: z.string(),
  isp: z.string(),
  entered: time,
  decided: time.nullable(),
  decided_by: z.string().nullable().describe("Null for an ISP"),
  answer: z.string().nullable().describe("The reason that staff gave"),
});

const dispute = decidable.extend({
  state: z.enum(["open", "upheld", "declined", "withdrawn"]),
  line: z.string().nullable(),
  period: z.string(),
  record: z.string(),
  kind: recordKind,
  direction: direction.nullable(),
  billed: money,
  working: z.string().describe("The record's note"),
  claimed: money,
  reason: z.string(),
  received: day,
  dispute_by: day.nullable().describe("Null if the tariff sets no last day"),
  clause: z.string().nullable().describe("The clause that sets the last day"),
  credited: money.nullable(),
  shown_in: z.string().nullable().describe("The period whose statement shows the adjustment"),
});

const request = decidable.extend({
  state: z.enum(["open", "approved", "declined", "withdrawn"]),
  line: z.string(),
  kind: z.enum(REQUEST_KINDS),
  down_bps: count.nullable(),
  up_bps: count.nullable(),
  on: day.describe("The first day at the new speed, or the last day in service"),
  approved_on: day.nullable().describe("The same day, as staff approved it"),
  note: z.string().nullable(),
});

const asked = z.strictObject({
  kind: z.enum(REQUEST_KINDS),
  down: cell.optional(),
  up: cell.optional(),
  on: cell.optional().describe("The first day at the new speed, or the last day in service; by default, today"),
});

const filter = z.strictObject({ isp: name.optional(), line: name.optional(), open: flag.optional(), ...paging });
const answer = z.strictObject({ reason: reason.describe("The ISP reads it") });

export const decisionEndpoints = {
  "GET /disputes": {
    summary: "List disputes, open ones first",
    roles: BILLING_OR_ISP,
    query: filter,
    response: pageOf(dispute),
  },
  "POST /disputes": {
    summary: "Dispute a billed record, within the tariff's time",
    roles: BILLING_OR_ISP,
    body: z.strictObject({
      record: z.string().min(1).max(2000).describe("Its id"),
      amount: cell.optional().describe("The credit claimed; by default, the whole charge"),
      reason,
      received: cell.optional().describe("Staff only: the day on which a letter or call arrived; by default, today"),
    }),
    response: dispute,
    slow: true,
  },
  "GET /disputes/:dispute": {
    summary: "A dispute, and what its record comes to now. The line's route gives the rest of the evidence",
    roles: BILLING_OR_ISP,
    response: dispute.extend({ stands_at: money.describe("The record after all corrections and waivers") }),
    slow: true,
  },
  "POST /disputes/:dispute/uphold": {
    summary: "Uphold a dispute, which makes an adjustment in the next open period",
    roles: BILLING,
    body: answer.extend({ amount: cell.optional().describe("By default, all that is claimed") }),
    response: dispute,
    slow: true,
  },
  "POST /disputes/:dispute/decline": { summary: "Decline a dispute", roles: BILLING, body: answer, response: dispute },
  "POST /disputes/:dispute/withdraw": {
    summary: "Take back an open dispute",
    roles: BILLING_OR_ISP,
    response: dispute,
  },
  "GET /requests": {
    summary: "List requests for another speed or a disconnection, open ones first",
    roles: STAFF_OR_ISP,
    query: filter,
    response: pageOf(request),
  },
  "GET /lines/:line/requests/quote": {
    summary: "The line's charges without and with a change, in the period in which it takes effect and in the next",
    roles: STAFF_OR_ISP,
    query: asked,
    response: z.object({ periods: z.array(z.object({ period: z.string(), before: money, after: money })) }),
  },
  "POST /lines/:line/requests": {
    summary: "Ask for another speed or a disconnection. A line can have one open request",
    roles: STAFF_OR_ISP,
    body: asked.extend({ note: reason.optional() }),
    response: request,
  },
  "POST /requests/:request/approve": {
    summary: "Approve a request, which changes or ends the line. The device is not changed",
    roles: STAFF,
    body: answer.partial().extend({
      on: cell.optional().describe("By default the day asked for, or today for a speed whose day has passed"),
    }),
    ...correcting(request),
  },
  "POST /requests/:request/decline": { summary: "Decline a request", roles: STAFF, body: answer, response: request },
  "POST /requests/:request/withdraw": { summary: "Take back an open request", roles: STAFF_OR_ISP, response: request },
} as const satisfies Endpoints;
