// Checking the meter and putting it right: verify, remeter and rename.
import { z } from "zod";
import { FINDING_KINDS } from "../../../rules/findings.ts";
import { type Endpoints, NOC, STAFF } from "./endpoint.ts";
import {
  bytes,
  cell,
  count,
  day,
  done,
  flag,
  money,
  name,
  pageOf,
  paging,
  period,
  periodName,
  reason,
  time,
} from "./fields.ts";

const kind = z.enum(FINDING_KINDS);
const portName = z.string().min(1).max(1000);

const finding = z.object({
  device: z.string(),
  port: z.string().nullable().describe("Null, like line, for a finding about several ports"),
  line: z.string().nullable(),
  kind,
  detail: z.string(),
  remedy: z.string(),
  lines: count.describe("How many sold lines it concerns"),
  remeter: z
    .object({ port: z.string(), from: z.string(), through: z.string().optional() })
    .extend({
      swap: z.boolean(),
      wraps_at: z.string(),
      clears_on_read: z.boolean(),
      accept_refused: z.boolean(),
      max_speed: z.string(),
    })
    .partial()
    .nullable()
    .describe("If metering again cures it, the fields for POST /remeterings"),
});

const uplink = z.object({
  device: z.string(),
  uplinks: z.array(z.string()),
  ports: count,
  days: count.describe("The days compared"),
  port_bytes: bytes,
  uplink_bytes: bytes,
  ratio: z.number().nullable().describe("port_bytes over uplink_bytes"),
});

const acceptance = z.object({
  id: count,
  device: z.string(),
  port: z.string().nullable(),
  kind: z.string(),
  period: z.string().nullable().describe("Null for every period"),
  reason: z.string(),
  actor: z.string(),
  accepted: time,
});

const fact = z.object({
  id: count,
  device: z.string(),
  port: z.string().describe("A name or a glob"),
  from: time,
  until: time.nullable(),
  fact: z.string(),
  reason: z.string(),
  actor: z.string(),
  withdrawn: time.nullable(),
});

const figures = z.object({ down_bytes: bytes, up_bytes: bytes, overage: money });
const where = { isp: z.string(), period: z.string(), closed: z.boolean().describe("The change becomes a correction") };

const effect = z.object({
  dry_run: z.boolean(),
  periods: z.array(figures.extend({ ...where, lines: count })).describe("By how much each ISP's period changes"),
  lines: z.array(z.object({ line: z.string(), ...where, before: figures, after: figures })).describe("The first 200"),
});

const remetered = effect.extend({
  id: count.nullable().describe("The fact's number"),
  ports: count,
  pruned_before: day
    .nullable()
    .describe("Days before this have lost their readings to retention, and stay as they are"),
});

const dryRun = z.boolean().default(false).describe("Only give the bytes and dollars that would change");

export const meteringEndpoints = {
  "GET /findings": {
    summary: "Judge whether the counters can be trusted, as `linemeter verify` does",
    roles: STAFF,
    query: z.strictObject({ period: periodName.optional(), device: name.optional(), ...paging }),
    response: pageOf(finding).extend({ period, devices: count, uplinks: z.array(uplink) }),
    slow: true,
  },
  "GET /acceptances": {
    summary: "List the findings that staff have accepted",
    roles: STAFF,
    query: z.strictObject(paging),
    response: pageOf(acceptance),
  },
  "POST /acceptances": {
    summary: "Accept an open finding",
    roles: STAFF,
    body: z.strictObject({
      device: name,
      kind,
      port: portName.optional(),
      period: periodName.optional(),
      always: z.boolean().optional(),
      reason,
    }),
    response: acceptance,
    slow: true,
  },
  "POST /acceptances/:acceptance/reopen": {
    summary: "Undo an acceptance",
    roles: STAFF,
    body: z.strictObject({ reason }),
    response: done,
  },
  "GET /remeterings": {
    summary: "List the facts stated about devices' counters",
    roles: STAFF,
    query: z.strictObject({ all: flag.default(false).describe("Withdrawn ones too"), ...paging }),
    response: pageOf(fact),
  },
  "POST /remeterings": {
    summary: "State facts about a device's counters, and meter its readings again",
    roles: NOC,
    body: z.strictObject({
      device: name,
      port: portName.optional().describe("A name or a glob"),
      from: cell.describe("A date or a time"),
      through: cell.optional(),
      swap: z.boolean().optional(),
      wraps_at: cell.optional().describe("32"),
      clears_on_read: z.boolean().optional(),
      accept_refused: z.boolean().optional(),
      max_speed: cell.optional(),
      reason,
      dry_run: dryRun,
    }),
    response: remetered,
    slow: true,
  },
  "POST /remeterings/:fact/withdraw": {
    summary: "Withdraw a fact, and meter its readings again",
    roles: NOC,
    body: z.strictObject({ reason, dry_run: dryRun }),
    response: remetered,
    slow: true,
  },
  "POST /renames": {
    summary: "Rename a device, a port or an ISP, and carry its history along",
    roles: NOC,
    body: z.strictObject({
      kind: z.enum(["device", "port", "isp"]).describe("Only an administrator may rename an ISP"),
      device: name.optional().describe("The port's device"),
      old: portName,
      new: portName,
      reason,
      dry_run: dryRun,
    }),
    response: effect.extend({ notes: z.array(z.string()) }),
    slow: true,
  },
} as const satisfies Endpoints;
