import { z } from "zod";
import { type Endpoints, STAFF } from "./endpoint.ts";
import { bytes, count, day, dayName, name, pageOf, paging, periodName, portState, rateSeries, time } from "./fields.ts";

export const concern = z.object({
  kind: z.string(),
  subject: z.string(),
  severity: z.enum(["fault", "warning"]),
  cause: z.string(),
  remedy: z.string(),
});

const moment = z.string().meta({ format: "date-time" }).nullable();

const agent = z.object({
  name: z.string(),
  version: z.string(),
  address: z.string().nullable(),
  silent: z.boolean(),
  last_seen: moment,
  delivered_through: moment,
  clock_skew_ms: z.number(),
  spool: z.object({
    batches: count,
    readings: count,
    bytes: count,
    limit_bytes: count,
    oldest: moment,
    set_aside: count,
    thinned: count,
    fault: z.string().nullable(),
  }),
});

/** Worst first. */
export const DEVICE_STATES = ["unreachable", "stale", "failing", "partial", "unpolled", "ok"] as const;
const deviceState = z.enum(DEVICE_STATES);

const device = z.object({
  device: z.string(),
  state: deviceState.describe("unpolled: it has lines or imported readings, and no agent reports it"),
  poll: z
    .object({
      agent: z.string(),
      error: z.string().nullable(),
      ports: count,
      last_poll: moment,
      last_answer: moment,
      duration_ms: z.number(),
      polls: count,
      failures: count,
      failures_in_a_row: count,
    })
    .nullable(),
});

const port = z.object({
  port: z.string(),
  card: z.string().describe("Its card or PON, which is its name without the last number"),
  state: portState,
  status: z.string().nullable().describe("The device's own word"),
  last_reading: time.nullable(),
  down_sync_bps: count.nullable(),
  up_sync_bps: count.nullable(),
  line: z.string().nullable().describe("The line that holds it today"),
  isp: z.string().nullable(),
});

const unmatched = z.object({
  kind: z.enum(["no-line", "never-seen"]),
  device: z.string(),
  port: z.string(),
  line: z.string().nullable(),
  isp: z.string().nullable(),
  down_bytes: bytes.nullable(),
  up_bytes: bytes.nullable(),
});

const traffic = rateSeries.extend({
  carries: z
    .enum(["uplink", "card", "own", "device"])
    .describe("The lines listed: those that the settings give the uplink, the card's, the port's own, or the device's"),
  ports_added: count.nullable().describe("How many ports were added up, for a card or PON with no counters of its own"),
  lines: z
    .array(
      z.object({
        line: z.string(),
        isp: z.string(),
        port: z.string(),
        down_bytes: bytes,
        up_bytes: bytes,
        percent: z.number().describe("Its share of the bytes of all the lines that the port carries"),
      }),
    )
    .describe("The busiest 20"),
  line_count: count,
});

export const networkEndpoints = {
  "GET /health": {
    summary: "Whether metering is healthy, and all that needs attention",
    roles: STAFF,
    query: z.strictObject(paging),
    response: z.object({
      healthy: z.boolean(),
      concerns: pageOf(concern),
      influx: z.object({ lag_ms: z.number(), refused_writes: count }).nullable(),
      radius: z.array(
        z.object({
          source: z.string(),
          agent: z.string().nullable(),
          silent: z.boolean(),
          last_record: moment,
          passed_over: z.record(z.string(), count),
        }),
      ),
      refused_steps: count,
      backup: z.object({ file: z.string(), time: moment }).nullable().describe("The latest one"),
      disk: z.object({ free_bytes: z.number(), total_bytes: z.number(), ledger_bytes: z.number() }),
    }),
  },
  "GET /agents": { summary: "List agents", roles: STAFF, query: z.strictObject(paging), response: pageOf(agent) },
  "GET /devices": {
    summary: "List devices, the worst off first",
    roles: STAFF,
    query: z.strictObject({ q: name.optional(), state: deviceState.optional(), ...paging }),
    response: pageOf(device),
  },
  "GET /devices/:device/ports": {
    summary: "A device's ports, sold or not",
    roles: STAFF,
    query: z.strictObject(paging),
    response: pageOf(port),
  },
  "GET /devices/:device/traffic": {
    summary: "The throughput of any port, card or PON, and the lines that load it most",
    roles: STAFF,
    query: z.strictObject({
      port: name.describe("A port, or a card or PON: its ports' name without the last number"),
      from: dayName.optional().describe("By default, six days before `to`; at most 31 days in all"),
      to: dayName.optional().describe("Included; by default, today"),
    }),
    response: traffic,
    slow: true,
  },
  "GET /unmatched": {
    summary: "Ports with traffic and no line, and lines whose port has never been read",
    roles: STAFF,
    query: z.strictObject({
      month: periodName.optional().describe("A calendar month; by default, this one"),
      device: name.optional(),
      ...paging,
    }),
    response: pageOf(unmatched).extend({ first: day, last: day }),
    slow: true,
  },
} as const satisfies Endpoints;
