import { z } from "zod";
import { type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  bytes,
  cell,
  correcting,
  count,
  direction,
  money,
  name,
  outcome,
  pageOf,
  paging,
  periodCell,
  reason,
  withdrawal,
  withdrawn,
} from "./fields.ts";

export const order = z.object({
  id: z.string(),
  line: z.string(),
  direction,
  bytes,
  from: z.string(),
  through: z.string().nullable().describe("Null for an order that runs on"),
});

const wanted = {
  direction: cell.describe("down or up"),
  amount: cell.describe("With its unit, as 5 GB"),
  from: periodCell.optional().describe("By default, the present period. An ISP cannot name an earlier one"),
};

const quote = z.object({
  from: z.string(),
  blocks: z.string(),
  bytes: bytes.describe("The amount, rounded up to whole blocks"),
  price: money.describe("For each period that the order covers"),
  clause: z.string(),
  limit_bytes: bytes.describe("The limit in the first period, with this order"),
  overage_before: money.describe("What the use so far in that period costs without the order"),
  overage_after: money,
  notes: z.array(z.string()).describe("What to know before ordering"),
  cancel_within_seconds: count.describe("How long an ISP has to cancel its order"),
});

const savedOrder = z.object({
  outcome,
  order,
  price: money.nullable(),
  notes: z.array(z.string()).describe("Effects that may not have been intended, each with its remedy"),
});

export const orderEndpoints = {
  "GET /orders": {
    summary: "List orders of capacity",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ isp: name.optional(), line: name.optional(), period: periodCell.optional(), ...paging }),
    response: pageOf(order.extend({ isp: z.string() })),
  },
  "GET /lines/:line/quote": {
    summary: "What an order of capacity would cost",
    roles: STAFF_OR_ISP,
    query: z.strictObject(wanted),
    response: quote,
  },
  "POST /lines/:line/orders": {
    summary: "Order capacity. Without an id, it needs an Idempotency-Key",
    roles: STAFF_OR_ISP,
    body: z.strictObject({
      ...wanted,
      through: periodCell.nullish().describe("Without it, the order runs on"),
      price: cell.optional().describe("The quoted price, which must still hold. An ISP must give it"),
      id: cell.optional().describe("Staff only. A known order is corrected, and moves here if it was on another line"),
      reason: reason.optional(),
    }),
    ...correcting(savedOrder),
  },
  "POST /lines/:line/orders/:order/end": {
    summary: "Set the last period of an order. An ISP can only shorten one, and not into the past",
    roles: STAFF_OR_ISP,
    body: z.strictObject({ through: periodCell }),
    ...correcting(savedOrder),
  },
  "POST /lines/:line/orders/:order/cancel": {
    summary: "Cancel, free of charge, an order that the ISP has just placed",
    roles: ["isp"],
    response: withdrawn,
  },
  "POST /lines/:line/orders/:order/withdraw": {
    summary: "Take back an order that was entered wrongly",
    roles: STAFF,
    body: withdrawal,
    ...correcting(withdrawn),
  },
} as const satisfies Endpoints;
