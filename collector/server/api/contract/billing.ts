import { z } from "zod";
import { BILLING, type Endpoints } from "./endpoint.ts";
import {
  cell,
  correcting,
  count,
  day,
  direction,
  flag,
  listOf,
  money,
  name,
  outcome,
  pageOf,
  paging,
  period,
  periodCell,
  problem,
  reason,
  record,
  recordKind,
  time,
  withdrawal,
  withdrawn,
} from "./fields.ts";

const READERS = [...BILLING, "isp"] as const;

const status = z.enum(["open", "closed"]);
const controlTotal = z.object({
  isp: z.string(),
  period: z.string(),
  status,
  part: z.enum(["advance", "arrears"]).optional().describe("Present if the records are one part of the period"),
  count,
  amount: money,
});
const totals = z.object({ count, amount: money, kinds: z.array(z.object({ kind: recordKind, count, amount: money })) });

const heading = {
  isp: z.string(),
  isp_name: z.string(),
  period,
  status,
  ended: z.boolean(),
  closed: z.object({ time, by: z.string().nullable(), dispute_by: day.nullable() }).nullable(),
  advance: z
    .object({ time, count, amount: money })
    .nullable()
    .describe("The recurring charges, if they were billed in advance"),
  advance_due: z.boolean().describe("The tariff bills in advance, and the period can now be"),
};

const review = z.object({
  total: controlTotal,
  groups: z.array(
    z.object({
      kind: z.string(),
      title: z.string(),
      remedy: z.string(),
      count,
      concerns: z
        .array(z.object({ line: z.string().nullable(), reference: z.string().nullable(), detail: z.string() }))
        .describe("The first `limit` of them"),
    }),
  ),
});

const waiver = z.object({
  isp: z.string(),
  period: z.string(),
  record: z.string(),
  line: z.string().nullable(),
  kind: recordKind,
  direction: direction.nullable(),
  amount: money.nullable().describe("Null when all of the charge is waived"),
  reason: z.string(),
});

const charges = {
  line: name.optional(),
  isp: name.optional().describe("For a charge on the ISP as a whole"),
  record: z.string().max(2000).optional().describe("The record's id; or pick by kind and direction"),
  kind: recordKind.optional().describe("By default, overage"),
  direction: direction.optional(),
  reason,
};

const adjustment = z.object({
  id: z.string(),
  isp: z.string(),
  line: z.string().nullable(),
  period: z.string(),
  amount: money,
  reason: z.string(),
});

const isp = name.optional();
const withAdvance = flag
  .default(false)
  .describe("A month's bill: the period without its own charges in advance, and with the next period's");
const picked = {
  isp,
  kind: listOf(recordKind).optional(),
  line: name.optional(),
  closed: flag.default(false).describe("Only the ISPs whose records are final"),
  with_corrections: flag.default(false).describe("With kind: also the corrections and waivers of those kinds"),
  with_advance: withAdvance,
};

const freezing = z.strictObject({
  isp,
  again: z.boolean().optional().describe("Allow other figures than those billed before the ledger was restored"),
});

export const billingEndpoints = {
  "GET /periods": {
    summary: "Each ISP's periods, newest first",
    roles: READERS,
    query: z.strictObject({ isp, ...paging }),
    response: pageOf(
      z.object({
        ...heading,
        totals: totals.nullable().describe("Null while the period is open"),
        waiting_for: z.string().nullable().describe("Why automatic closing waits"),
      }),
    ),
  },
  "GET /periods/:period": {
    summary: "Each ISP's totals by kind: frozen if closed, and otherwise as they stand",
    roles: READERS,
    query: z.strictObject({ isp }),
    response: z.object({ statements: z.array(z.object({ ...heading, tariff: z.string(), totals })) }),
    slow: true,
  },
  "GET /periods/:period/records": {
    summary: "A page of records",
    roles: READERS,
    query: z.strictObject({ ...picked, ...paging }),
    response: pageOf(record).extend({
      totals: z.array(controlTotal).describe("Of all that were asked for; empty unless the total is exact"),
    }),
    slow: true,
  },
  "GET /periods/:period/export": {
    summary: "The billing file",
    roles: READERS,
    query: z.strictObject({
      ...picked,
      format: z.enum(["csv", "json"]).default("csv"),
      unmapped: flag.default(false).describe("Ignore the export settings, as an ISP's file always does"),
    }),
    download: ["text/csv", "application/json"],
    slow: true,
  },
  "GET /periods/:period/statement": {
    summary: "The printable statement",
    roles: READERS,
    query: z.strictObject({
      isp,
      with_advance: withAdvance,
      summary: flag.default(false).describe("The sums without the records"),
    }),
    download: ["text/html"],
    slow: true,
  },
  "GET /periods/:period/review": {
    summary: "What to look at before closing, for each ISP whose period is open",
    roles: BILLING,
    query: z.strictObject({
      isp,
      limit: paging.limit,
      advance: flag.default(false).describe("Review the charges in advance"),
    }),
    response: z.object({ reviews: z.array(review) }),
    slow: true,
  },
  "POST /periods/:period/close": {
    summary: "Freeze a period that has ended. It cannot be reopened",
    roles: BILLING,
    body: freezing,
    response: z.object({
      closed: z.array(controlTotal),
      already_closed: z.array(controlTotal),
      not_ended: z.array(problem),
    }),
    slow: true,
  },
  "POST /periods/:period/advance": {
    summary: "Freeze a period's recurring charges, to bill them in advance. It cannot be undone",
    roles: BILLING,
    body: freezing,
    response: z.object({
      frozen: z.array(controlTotal),
      already_frozen: z.array(controlTotal),
      left: z.array(problem),
    }),
    slow: true,
  },
} as const satisfies Endpoints;

export const correctionEndpoints = {
  "GET /periods/:period/waivers": {
    summary: "List a period's waivers",
    roles: BILLING,
    query: z.strictObject({ isp, ...paging }),
    response: pageOf(waiver),
  },
  "POST /periods/:period/waivers": {
    summary: "Waive a charge, or part of it",
    roles: BILLING,
    body: z.strictObject({ ...charges, amount: cell.optional() }),
    response: z.object({ waivers: z.array(waiver.extend({ waived: money, shown_in: z.string() })) }),
    slow: true,
  },
  "POST /periods/:period/waivers/withdraw": {
    summary: "Take back a waiver",
    roles: BILLING,
    body: z.strictObject(charges),
    ...correcting(z.object({ waivers: z.array(waiver) })),
  },
  "GET /adjustments": {
    summary: "List manual adjustments",
    roles: BILLING,
    query: z.strictObject({ isp, line: name.optional(), period: periodCell.optional(), ...paging }),
    response: pageOf(adjustment),
  },
  "POST /adjustments": {
    summary: "Add an adjustment, or correct the one with this id. Without an id, it needs an Idempotency-Key",
    roles: BILLING,
    body: z.strictObject({
      id: cell.optional(),
      isp: name,
      line: name.nullish(),
      period: periodCell,
      amount: cell.describe("Negative when it is owed to the ISP"),
      reason,
    }),
    ...correcting(
      z.object({
        outcome,
        adjustment,
        notes: z.array(z.string()).describe("Effects that may not have been intended, each with its remedy"),
        shown_in: z.string().describe("The period whose statement shows it"),
      }),
    ),
  },
  "POST /adjustments/:adjustment/withdraw": {
    summary: "Take back an adjustment",
    roles: BILLING,
    body: withdrawal,
    ...correcting(withdrawn),
  },
} as const satisfies Endpoints;
