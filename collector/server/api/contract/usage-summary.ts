// The overview and the list of lines, which show each ISP's present period.
import { z } from "zod";
import { type Endpoints, STAFF_OR_ISP } from "./endpoint.ts";
import { bytes, count, flag, listOf, money, name, pageOf, paging, portState, time, whole } from "./fields.ts";
import { incident } from "./incidents.ts";
import { subscriber } from "./inventory.ts";
import { concern } from "./network.ts";
import { outbox } from "./notices.ts";

export const level = z
  .enum(["over", "near", "heading", "unmetered", "ok", "idle"])
  .describe(
    "near: 80% of a limit or more; heading: projected to pass one; unmetered: its use is not known; idle: not in service in the period",
  );

const side = z.object({
  speed_bps: count,
  sync_bps: count.nullable(),
  used_bytes: bytes,
  limit_bytes: bytes.nullable(),
  projected_bytes: bytes.nullable(),
  percent: z.number().nullable(),
});

const listedLine = z.object({
  line: z.string(),
  isp: z.string(),
  period: z.string(),
  device: z.string(),
  port: z.string(),
  ...subscriber,
  level,
  state: portState.nullable().describe("Null unless the line holds the port today"),
  down: side,
  up: side,
  summed: z.boolean().describe("Both directions count toward one limit, whose figures are under down"),
  metered_percent: z.number().nullable(),
  overage: money.describe("So far, before any waiver"),
  credit: money,
});

const freshness = {
  as_of: time.nullable().describe("Every standing is at least this fresh"),
  stale: z.boolean().describe("The standings are overdue"),
};

const view = {
  q: z
    .string()
    .trim()
    .max(200)
    .optional()
    .describe("Part of a line's id, device, port, subscriber, address or phone number"),
  isp: name.optional(),
  device: name.optional(),
  level: listOf(level).optional(),
  state: portState.optional(),
  slow_sync: flag.optional().describe("Only lines that now sync below their ordered speed"),
  sort: z.enum(["percent", "line", "device", "down", "up", "overage"]).default("percent"),
  order: z.enum(["asc", "desc"]).optional().describe("By default, asc for names and desc for figures"),
};

const totals = {
  lines: count.describe("In service in the period"),
  levels: z.object({ over: count, near: count, heading: count, unmetered: count, ok: count, idle: count }),
  lines_down: count,
  overage: money,
  credit: money,
};

const overview = z.object({
  now: time,
  ...freshness,
  last_reading: time.nullable(),
  new_site: z.boolean().describe("For staff: it is in trial mode, or has closed no period and meters no line"),
  ...totals,
  metered_now: z.object({ sold: count, metered: count }).describe("The lines in service today, and those being read"),
  isps: z.array(z.object({ isp: z.string(), ...totals })),
  over: z.array(listedLine),
  near: z.array(listedLine),
  heading: z.array(listedLine),
  top_users: z.array(listedLine).describe("By bytes downstream"),
  open_reports: count.describe("Outage reports that lack a restoration or a cause"),
  open_requests: count,
  open_disputes: count,
  incidents: z.array(incident).describe("The latest 10 that are open. None for an ISP"),
  open_incidents: count,
  enforcement: z
    .object({ approvals: count, restricted: count, brake_on: z.boolean() })
    .nullable()
    .describe("Null for an ISP"),
  outbox: outbox.nullable().describe("Null for an ISP"),
  health: z
    .object({
      healthy: z.boolean(),
      concerns: z.array(concern).describe("The first 20"),
      concern_count: count,
      agents: count,
      silent_agents: count,
      devices: count,
      silent_devices: count,
    })
    .nullable()
    .describe("Null for an ISP"),
});

export const summaryEndpoints = {
  "GET /overview": {
    summary: "What needs attention now",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ isp: name.optional() }),
    response: overview,
  },
  "GET /lines": {
    summary: "Search, filter and sort lines",
    roles: STAFF_OR_ISP,
    query: z.strictObject({
      ...view,
      limit: paging.limit,
      offset: whole(0, 10_000).default(0),
      after: name.optional().describe("Start after this line, which pages to any depth"),
    }),
    response: pageOf(listedLine).extend(freshness),
  },
  "GET /lines.csv": {
    summary: "The same view, whole, as a file",
    roles: STAFF_OR_ISP,
    query: z.strictObject(view),
    download: ["text/csv"],
    slow: true,
  },
} as const satisfies Endpoints;
