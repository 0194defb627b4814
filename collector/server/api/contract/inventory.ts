import { z } from "zod";
import { MAX_PORTS_OF_A_LINE } from "../../../rules/facts.ts";
import { type Endpoints, STAFF } from "./endpoint.ts";
import {
  cell,
  correcting,
  corrections,
  count,
  day,
  flag,
  money,
  name,
  outcome,
  reason,
  withdrawal,
  withdrawn,
} from "./fields.ts";

export const span = z.object({
  device: z.string(),
  port: z.string(),
  down_bps: count,
  up_bps: count,
  start: day,
  end: day.nullable(),
  monthly_charge: money.nullable(),
  moved: z.boolean(),
  circuit: z
    .object({
      service: z.string(),
      term: z.string(),
      miles: count,
      ends: z.string().nullable(),
      terminations: count,
      package: count,
    })
    .optional()
    .describe("Only on a dedicated circuit. One that is not polled has an empty device and port"),
  bonded: z
    .array(z.object({ device: z.string(), port: z.string() }))
    .optional()
    .describe("Its further ports, if it has any"),
});

export const subscriber = {
  subscriber: z.string().nullable(),
  address: z.string().nullable(),
  phone: z.string().nullable(),
};

const circuitValues = {
  term: cell.optional().describe("A circuit's term, as 36-month"),
  miles: cell.optional(),
  ends: cell.optional().describe("In place of miles, V and H coordinates, as 4000 1300 / 4030 1340"),
  terminations: cell.optional(),
  package: cell.optional(),
};

const bonded = z
  .array(z.strictObject({ device: cell.optional().describe("By default that of the first port"), port: cell }))
  .max(MAX_PORTS_OF_A_LINE - 1)
  .optional()
  .describe("The line's further ports, whose bytes are added to those of the first");

const typedSpan = z.strictObject({
  device: cell.optional().describe("Only a circuit may have no device and port"),
  port: cell.optional(),
  down: cell.describe("With its unit, as 10 Mbps"),
  up: cell,
  start: cell,
  end: cell.nullish(),
  monthly_charge: cell.nullish(),
  moved: z.boolean().optional(),
  bonded,
  service: cell.optional().describe("Makes the line a dedicated circuit, as ds1"),
  ...circuitValues,
});

const savedLine = z.object({ outcome, line: z.string(), isp: z.string(), spans: z.array(span) });

const imported = z.object({
  kind: z.string(),
  dry_run: z.boolean(),
  rows: count,
  added: count,
  changed: count,
  unchanged: count,
  skipped: count,
  repeated: count,
  changes: z
    .array(z.object({ outcome, id: z.string(), line: z.string().nullable(), change: z.string() }))
    .describe("The first 100"),
  notes: z.array(z.string()),
  missing: z.array(z.string()).optional().describe("With as_of: the lines in service that the file does not list"),
  corrections,
});

export const inventoryEndpoints = {
  "POST /lines": {
    summary: "Add a line",
    roles: STAFF,
    body: typedSpan.extend({ line: cell, isp: cell }),
    ...correcting(savedLine),
  },
  "PUT /lines/:line/spans": {
    summary: "Replace a line's history, to correct it",
    roles: STAFF,
    body: z.strictObject({ spans: z.array(typedSpan).min(1).max(200), reason: reason.optional() }),
    ...correcting(savedLine),
  },
  "POST /lines/:line/change": {
    summary: "Change a line's speed, port or monthly charge from a day on. What is left out stays as it is",
    roles: STAFF,
    body: z.strictObject({
      from: cell.describe("The first day with the new values"),
      device: cell.optional(),
      port: cell.optional(),
      down: cell.optional().describe("With its unit, as 10 Mbps"),
      up: cell.optional(),
      monthly_charge: cell.nullish().describe("Null returns the line to the tariff's rate"),
      moved: z.boolean().optional().describe("This is a move within the building, which a tariff may charge for"),
      bonded: bonded.describe("All of the line's further ports, or an empty list for none"),
      ...circuitValues,
      resume: z.boolean().optional().describe("Put the line in service, if it is not in service on that day"),
      reason: reason.optional(),
    }),
    ...correcting(savedLine),
  },
  "PATCH /lines/:line/subscriber": {
    summary: "Set who is at the end of a line. What is left out stays as it is, and null removes a value",
    roles: STAFF,
    body: z.strictObject(subscriber).partial(),
    response: z.object({ outcome, ...subscriber }),
  },
  "POST /lines/:line/end": {
    summary: "Set a line's last day in service",
    roles: STAFF,
    body: z.strictObject({ end: cell, reason: reason.optional() }),
    ...correcting(savedLine),
  },
  "POST /lines/:line/withdraw": {
    summary: "Take back a line that was entered wrongly",
    roles: STAFF,
    body: withdrawal.extend({ all: z.boolean().optional().describe("Its orders and outage reports too") }),
    ...correcting(withdrawn),
  },
  "POST /imports/:kind": {
    summary: "Import lines, orders, outages, readings (admin, noc) or adjustments (admin, billing): all or none",
    roles: STAFF,
    query: z.strictObject({
      name: name.default("upload").describe("The file's name, for messages and the audit trail"),
      dry_run: flag.default(false),
      as_of: cell.optional().describe("For lines: the file is the state on this date, and earlier history stays"),
      date_order: z.enum(["month-first", "day-first"]).optional(),
      encoding: name.optional(),
      sheet: name.optional(),
      reason: reason.optional(),
    }),
    upload: true,
    response: imported,
    slow: true,
  },
} as const satisfies Endpoints;
