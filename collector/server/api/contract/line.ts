import { z } from "zod";
import { type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import {
  availability,
  bytes,
  count,
  day,
  dayName,
  direction,
  money,
  period,
  periodName,
  portState,
  rateSeries,
  record,
  time,
} from "./fields.ts";
import { span, subscriber } from "./inventory.ts";
import { order } from "./orders.ts";
import { creditSoFar, report, verdict } from "./outages.ts";
import { level } from "./usage-summary.ts";

const side = z.object({
  used_bytes: bytes,
  proved_bytes: bytes.describe("The part of the use that counts toward overage"),
  limit_bytes: bytes.nullable().describe("Orders included; null when the tariff sets no limit"),
  base_limit_bytes: bytes.nullable(),
  limit_working: z.string().nullable(),
  projected_bytes: bytes.nullable(),
  percent: z.number().nullable(),
  overage: money,
  level,
  needed_bytes: bytes.nullable().describe("The least order that would cover the projected use"),
});

const doubt = z.object({
  kind: z.string(),
  direction: direction.nullable(),
  from: time,
  to: time,
  times: count,
  bytes: bytes.nullable(),
  detail: z.string(),
});

const lineInPeriod = z.object({
  line: z.string(),
  isp: z.string(),
  isp_name: z.string(),
  ...subscriber,
  period,
  status: z.enum(["open", "closed"]),
  spans: z.array(span).describe("Its whole history, oldest first"),
  state: portState.nullable().describe("Now; null unless it holds a port today"),
  restricted: z.boolean().describe("Now, for passing a limit"),
  exempt: z.boolean().nullable().describe("From enforcement. Null for an ISP"),
  standing: z
    .object({
      level,
      span,
      down: side,
      up: side,
      summed: z.boolean().describe("Both directions count toward one limit, whose figures are under down"),
      metered_percent: z.number().nullable(),
      rests_on_32_bits: z.boolean(),
    })
    .nullable()
    .describe("Null when it is not in service in the period"),
  percentile: z
    .object({
      at: z.string(),
      direction: z.enum(["down", "up"]),
      bps: count,
      from: z.string().nullable().describe("When its five minutes begin. Null for a missing sample"),
      rank: count.describe("Its place among the period's samples, counted from the lowest"),
      samples: count,
      missing: count,
      committed_bps: count,
      working: z.string(),
    })
    .nullable()
    .describe("The sample that counts. Null unless the line is billed by percentile"),
  days: z.array(z.object({ day, down_bytes: bytes, up_bytes: bytes, metered_ms: count })),
  orders: z.array(
    order.extend({
      in_period: z.boolean(),
      added_bytes: bytes.describe("What it adds to the limit, in whole blocks"),
      entered: time.nullable(),
      cancel_until: time.nullable().describe("Null unless the ISP can still cancel it"),
    }),
  ),
  records: z.array(record).describe("As frozen, if the period is closed"),
  total: money,
  corrections: z
    .array(z.object({ record: z.string(), amount: money, carried_in: z.string(), status: z.enum(["open", "closed"]) }))
    .describe("What has been added to a closed period's records since"),
  outages: z.array(
    report.extend({
      verdict,
      credit_so_far: creditSoFar,
      bytes_during: bytes.nullable().describe("Traffic that contradicts the report"),
    }),
  ),
  availability: availability.extend({ slow_sync: z.boolean() }),
  right_to_cancel: z.object({ earned: time, clause: z.string(), reason: z.string() }).nullable(),
  doubts: z.array(doubt).describe("The latest 200"),
  doubt_count: count,
});

const rates = z.array(z.number().nullable());

const series = rateSeries.extend({
  source: z.enum(["influx", "ledger"]),
  down_sync_bps: rates,
  up_sync_bps: rates,
  ordered: z.array(z.object({ from: time, to: time, down_bps: count, up_bps: count })),
  states: z
    .array(z.object({ from: time, to: time, state: portState, word: z.string() }))
    .describe("The times at which the port was not up; unknown means unmetered"),
});

const inPeriod = { period: periodName.optional().describe("By default, the present one") };

export const lineEndpoints = {
  "GET /lines/:line": {
    summary: "One line in one period, with the working behind each charge",
    roles: STAFF_OR_ISP,
    query: z.strictObject(inPeriod),
    response: lineInPeriod,
  },
  "GET /lines/:line/series": {
    summary: "Throughput, sync rates and port states, for the days on which the line held each port",
    roles: STAFF_OR_ISP,
    query: z.strictObject({
      ...inPeriod,
      from: dayName.optional().describe("With `to`, in place of a period; at most 31 days"),
      to: dayName.optional().describe("Included"),
    }),
    response: series,
  },
  "GET /lines/:line/readings.csv": {
    summary:
      "The raw readings behind a line's bytes. Those at the edges may be from days when another line had the port",
    roles: STAFF,
    query: z.strictObject(inPeriod),
    download: ["text/csv"],
    slow: true,
  },
} as const satisfies Endpoints;
