import { z } from "zod";
import { type Endpoints, STAFF_OR_ISP } from "./endpoint.ts";
import { count, name, pageOf, paging, periodName, time } from "./fields.ts";

export const LINE_PROBLEMS = ["retrains", "slow-sync", "weak-signal"] as const;
const problem = z.enum(LINE_PROBLEMS);
const figures = z.array(z.number().nullable());

const health = z.object({
  time_ms: z.array(count).describe("The time of each sample. The lists below run parallel to it"),
  down_margin_db: figures,
  up_margin_db: figures,
  down_attenuation_db: figures,
  up_attenuation_db: figures,
  down_attainable_bps: figures,
  up_attainable_bps: figures,
  retrains: figures.describe("Since the sample before"),
  receive_power_dbm: figures,
  drops: z.array(time).describe("When the line came back from each drop that no poll saw"),
  down_since: time.nullable().describe("Null unless the line is down now"),
});

const troubledLine = z.object({
  line: z.string(),
  isp: z.string(),
  device: z.string(),
  port: z.string(),
  problems: z.array(problem),
  retrains: count.describe("In the last 24 hours. Where the device counts none, its drops"),
  down_sync_bps: count.nullable(),
  up_sync_bps: count.nullable(),
  down_bps: count.describe("The ordered speed"),
  up_bps: count,
  margin_db: z.number().nullable().describe("The lower of the two directions' SNR margins"),
  receive_power_dbm: z.number().nullable(),
});

export const lineHealthEndpoints = {
  "GET /lines/:line/health": {
    summary: "SNR margin, attenuation, attainable rate, retrains, receive power and drops",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ period: periodName.optional().describe("By default, the present one") }),
    response: health,
  },
  "GET /worst-lines": {
    summary: "The lines that retrain often, sync under their ordered speed or have a weak signal, worst first",
    roles: STAFF_OR_ISP,
    query: z.strictObject({ isp: name.optional(), device: name.optional(), problem: problem.optional(), ...paging }),
    response: pageOf(troubledLine),
    slow: true,
  },
} as const satisfies Endpoints;
