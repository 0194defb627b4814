import { z } from "zod";
import { BILLING, type Endpoints } from "./endpoint.ts";
import {
  cell,
  correcting,
  count,
  money,
  name,
  outcome,
  pageOf,
  paging,
  periodCell,
  withdrawal,
  withdrawn,
} from "./fields.ts";

const charge = z.object({
  id: z.string(),
  isp: z.string(),
  line: z.string().nullable(),
  period: z.string(),
  element: z.string(),
  quantity: z.string(),
  miles: count.nullable(),
  share: z.string().nullable().describe("A percentage, without its sign"),
  amount: money.nullable().describe("Null if the settings no longer price it"),
});

const price = z.object({
  kind: z.enum(["line", "circuit", "element"]),
  name: z.string(),
  description: z.string(),
  unit: z.string(),
  price: z.string().nullable().describe("Dollars, unrounded. Null if the tariff gives none, and note then says why"),
  clause: z.string(),
  note: z.string().nullable(),
});

export const chargeEndpoints = {
  "GET /prices": {
    summary: "List the prices of an ISP's tariff, by default in the current period",
    roles: BILLING,
    query: z.strictObject({ isp: name, period: periodCell.optional(), search: cell.optional() }),
    response: z.object({ items: z.array(price) }),
  },
  "GET /charges": {
    summary: "List the quantities of priced elements that were entered",
    roles: BILLING,
    query: z.strictObject({ isp: name.optional(), line: name.optional(), period: periodCell.optional(), ...paging }),
    response: pageOf(charge),
  },
  "POST /charges": {
    summary: "Add a charge, or correct the one with this id. Without an id, it needs an Idempotency-Key",
    roles: BILLING,
    body: z.strictObject({
      id: cell.optional(),
      isp: name,
      line: name.nullish(),
      period: periodCell,
      element: cell,
      quantity: cell,
      miles: cell.nullish(),
      share: cell.nullish().describe("The part that this tariff bills, as 25%"),
    }),
    ...correcting(
      z.object({
        outcome,
        charge,
        notes: z.array(z.string()).describe("Effects that may not have been intended, each with its remedy"),
        shown_in: z.string().describe("The period whose statement shows it"),
      }),
    ),
  },
  "POST /charges/:charge/withdraw": {
    summary: "Take back a charge",
    roles: BILLING,
    body: withdrawal,
    ...correcting(withdrawn),
  },
} as const satisfies Endpoints;
