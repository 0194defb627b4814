import { z } from "zod";
import { CAUSES } from "../../../rules/facts.ts";
import { type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  cell,
  correcting,
  count,
  flag,
  money,
  name,
  outcome,
  pageOf,
  paging,
  reason,
  time,
  withdrawal,
  withdrawn,
} from "./fields.ts";

/** A cause that is parsed like a cell, so `Third party` is accepted too. */
export const causeCell = cell.describe(CAUSES.join(", "));

export const report = z.object({
  id: z.string(),
  line: z.string(),
  began: time.nullable(),
  reported: time,
  restored: time.nullable(),
  notified: time.nullable(),
  cause: z.enum(CAUSES).nullable().describe("Null until staff find it"),
});

export const verdict = z.object({
  outcome: z.enum(["credited", "nothing", "denied", "pending"]),
  clause: z.string().nullable(),
  reason: z.string(),
});

const credit = verdict.extend({
  amount: money.describe("Its share of the line's credits in all periods; in a preview, what it would add to them"),
});

export const creditSoFar = money
  .nullable()
  .describe("What an open report has cost so far. Until its cause is known, the fault is taken to be the carrier's");

const judged = report.extend({
  isp: z.string(),
  credit_so_far: creditSoFar,
  credit: credit.nullable().describe("Null if no tariff can price it"),
});

export const moment = cell.describe("As 2026-03-31T14:05:00Z; without an offset it is local");

/** Null clears a value. */
const known = {
  began: moment.nullish(),
  reported: moment.optional(),
  restored: moment.nullish(),
  notified: moment.nullish(),
  cause: causeCell.nullish(),
};

const oneLine = { line: name.optional().describe("Only this line's report") };

export const outageEndpoints = {
  "GET /outages": {
    summary: "List outage reports, newest first, each with its credit",
    roles: STAFF_OR_ISP,
    query: z.strictObject({
      isp: name.optional(),
      line: name.optional(),
      id: name.optional(),
      open: flag.optional().describe("Only those that lack a restoration or a cause"),
      ...paging,
    }),
    response: pageOf(judged),
  },
  "POST /lines/:line/outages": {
    summary:
      "Report an outage. An ISP sends {}: it is reported now, with no cause. Without an id, an open report is reused",
    roles: STAFF_OR_ISP,
    body: z.strictObject({ id: cell.optional(), ...known, reason: reason.optional() }),
    ...correcting(z.object({ outcome, report: judged })),
  },
  "POST /lines/:line/outages/preview": {
    summary: "The credit that a new or changed report would earn. Nothing is stored",
    roles: STAFF,
    body: z.strictObject({ id: cell.optional(), ...known }),
    response: judged,
    preview: true,
  },
  "PATCH /outages/:outage": {
    summary:
      "Set an outage's cause, restoration or other times. A line that was restored earlier keeps its restoration and cause",
    roles: STAFF,
    body: z.strictObject({ ...oneLine, ...known, reason: reason.optional() }),
    ...correcting(z.object({ changed: count, unchanged: count })),
  },
  "POST /outages/:outage/withdraw": {
    summary: "Take back a report that was entered wrongly",
    roles: STAFF,
    body: withdrawal.extend(oneLine),
    ...correcting(withdrawn),
  },
} as const satisfies Endpoints;
