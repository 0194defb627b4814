// Incidents, maintenance windows and availability. An incident covers several ISPs' lines, so only staff see it whole.
import { z } from "zod";
import { type Endpoints, NOC, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  availability,
  cell,
  correcting,
  count,
  done,
  flag,
  name,
  pageOf,
  paging,
  periodName,
  reason,
  time,
} from "./fields.ts";
import { causeCell, moment } from "./outages.ts";

export const incident = z.object({
  id: count,
  kind: z.enum(["network", "power"]).describe("power: the subscribers' equipment lost power"),
  device: z.string(),
  card: z.string().nullable(),
  began: time,
  ended: time.nullable(),
  lines: count,
  lines_down: count,
  maintenance: z.string().nullable().describe("The planned window in which it began"),
  outage: z.string().describe("The id of the reports made from it"),
  reports: count.describe("How many have been made"),
});

const member = z.object({
  line: z.string(),
  isp: z.string(),
  port: z.string(),
  status: z.string(),
  down: time,
  up: time.nullable(),
});

const window = z.object({ id: z.string(), device: z.string(), from: time, until: time, reason: z.string() });

export const incidentEndpoints = {
  "GET /incidents": {
    summary: "List incidents, in which lines went down together, newest first",
    roles: STAFF,
    query: z.strictObject({ open: flag.optional(), ...paging }),
    response: pageOf(incident),
  },
  "GET /incidents/:incident": {
    summary: "An incident, with a page of its lines",
    roles: STAFF,
    query: z.strictObject(paging),
    response: incident.extend({ members: pageOf(member) }),
  },
  "POST /incidents/:incident/report": {
    summary: "File an outage report for each of an incident's lines",
    roles: STAFF,
    body: z.strictObject({
      isp: name.optional().describe("Only this ISP's lines"),
      cause: causeCell
        .optional()
        .describe(
          "Without it, filed reports keep theirs; new ones get company, or maintenance in a planned window. A loss of power needs it",
        ),
      reported: moment.optional().describe("By default, when each line was seen down"),
    }),
    ...correcting(z.object({ outage: z.string(), changed: count, unchanged: count })),
  },
  "GET /maintenance": {
    summary: "List maintenance windows that have not ended",
    roles: STAFF,
    query: z.strictObject({ all: flag.default(false).describe("Past ones too"), ...paging }),
    response: pageOf(window),
  },
  "PUT /maintenance/:maintenance": {
    summary: "Plan a maintenance window, or change it",
    roles: NOC,
    body: z.strictObject({ device: cell, from: moment, until: moment, reason }),
    response: window,
  },
  "DELETE /maintenance/:maintenance": { summary: "Cancel a maintenance window", roles: NOC, response: done },
  "GET /disruptions": {
    summary: "For each ISP, the planned maintenance and the last week's incidents that touch its lines, latest first",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ isp: name.optional(), ...paging }),
    response: pageOf(
      z.object({
        kind: z.enum(["maintenance", "incident"]),
        id: z.string(),
        isp: z.string(),
        from: time,
        until: time.nullable().describe("Null while an incident has any of these lines down"),
        lines: z.array(z.string()),
      }),
    ),
    slow: true,
  },
  "GET /availability": {
    summary: "How much of the time each ISP's lines were up",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ isp: name.optional(), period: periodName.optional() }),
    response: z.object({
      isps: z.array(availability.extend({ isp: z.string(), period: z.string(), lines: count, slow_lines: count })),
    }),
    slow: true,
  },
} as const satisfies Endpoints;
