// A profile defines the OIDs of one kind of port's counters, and how its rows are named.
import { z } from "zod";
import { Failure, quote } from "../../common/failure.ts";
import { flag, parsed, problem, text, whole } from "../../config/fields.ts";
import { PORT_STATUSES } from "../protocol.ts";
import { MAX_ARC } from "../snmp/oid.ts";
import { assignments } from "./assignments.ts";
import { cell, condition, pattern } from "./fields.ts";
import { healthMib } from "./health.ts";
import { oid } from "./oid.ts";

const base = parsed((value) => {
  if (/^(0x[\da-f]+|\d+)$/i.test(value) && Number(value) <= MAX_ARC) return Number(value);
  throw new Failure({ cause: `${quote(value)} is not an index`, remedy: "Write a 32-bit number, as in 0x0C000000" });
});

/**
 * `13-18`: a field's lowest and highest bit. Stored as a divisor and modulus, since JavaScript's bit operators are
 * signed.
 */
const bitField = parsed((value) => {
  const [low = Number.NaN, high = Number.NaN] = /^(\d+)-(\d+)$/.exec(value)?.slice(1).map(Number) ?? [];
  if (low <= high && high < 32) return { unit: 2 ** low, count: 2 ** (high - low + 1) };
  throw new Failure({ cause: `${quote(value)} is not a range of bits`, remedy: "Write lowest-highest, as in 13-18" });
});

const layout = z
  .strictObject({ base, bits: z.record(z.string(), bitField), name: text.optional(), channel: flag.default(false) })
  .superRefine(({ bits, name, channel }, context) => {
    if (channel) return;
    const known = [...Object.keys(bits), "rest"];
    const used = [...(name ?? "").matchAll(/\{(.*?)\}/g)].map(([, field]) => field ?? "");
    if (name && used.every((field) => known.includes(field)) && Object.keys(bits).every((key) => used.includes(key))) {
      return;
    }
    const remedy = `Give a name that holds ${Object.keys(bits)
      .map((key) => `{${key}}`)
      .join(", ")}, and otherwise only {rest}`;
    context.addIssue(problem("this would not give each row a name of its own", remedy, ["name"]));
  });

const counters = z.strictObject({ down: oid, up: oid });

/** How the values in a pair of counter columns become a port's counters. */
const counting = {
  encoding: z.enum(["decimal", "binary"]).optional(),
  sum: z.strictObject({ index_arcs: whole(1, 100), rows: pattern.optional() }).optional(),
  bins: z.strictObject({ rows: oid, valid: condition.optional() }).optional(),
};
const counterSource = counters.extend({ ...counting, enabled: condition.optional() });

const naming = {
  names: z.array(oid).max(4).optional(),
  indexes: z.array(layout).optional(),
  name_prefix: text.optional(),
};

const portStatus = z.enum(PORT_STATUSES);
const status = z.strictObject({
  oid,
  values: z.record(z.string().regex(/^\d+$/), portStatus),
  otherwise: portStatus.default("unknown"),
});

const dyingGasp = z
  .strictObject({ oid, values: condition.shape.values.optional(), bit: whole(0, 255).optional() })
  .refine(
    ({ values, bit }) => !values !== (bit === undefined),
    problem("this needs one test", "Give `values` or `bit`"),
  );

const detectRule = z
  .strictObject({ object_id: oid.optional(), column: oid.optional(), matches: pattern.optional() })
  .refine(({ column, matches }) => !matches || column, problem("`matches` needs a column", "Add `column`"));

const syncMibs = z.record(
  z.string(),
  z.strictObject({
    down: cell,
    up: cell,
    unit: z.enum(["bps", "kbps"]).default("bps"),
    only_when_up: flag.default(false),
  }),
);

/** One profile file. Omitted keys are inherited from the profile that it extends. */
export const profileFile = z.strictObject({
  description: text,
  evidence: text,
  verified: flag.default(false),
  extends: text.optional(),
  detect: z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(detectRule).min(1)).optional(),
  layer: z.enum(["packets", "atm", "unknown"]).optional(),
  inverted: flag.optional(),
  counters: counters.optional(),
  ...counting,
  counter_bits: z
    .literal("32")
    .transform(() => 32 as const)
    .optional(),
  counters32: counters.optional(),
  other_counters: z.array(counterSource).max(4).optional(),
  packets: counters.optional(),
  discontinuity: oid.optional(),
  ...naming,
  formerly: z.strictObject({ ...naming, counters: counters.optional() }).optional(),
  serial: oid.optional(),
  ont_ports: pattern.optional(),
  unmetered: text.optional(),
  status: status.optional(),
  other_status: z.array(status).max(4).optional(),
  disabled: condition.optional(),
  dying_gasp: dyingGasp.optional(),
  speed: oid.optional(),
  high_speed: oid.optional(),
  high_speed_unit: z.enum(["bps", "mbps"]).optional(),
  sync: syncMibs.optional(),
  other_sync: syncMibs.optional(),
  swap_sync: z.array(text).optional(),
  stack: oid.optional(),
  last_change: oid.optional(),
  health: z.record(z.string(), healthMib).optional(),
  /** What each named action sets. Nothing is set until the agent's settings give that action credentials. */
  actions: z.record(z.string(), assignments).optional(),
});

export type ProfileFile = z.output<typeof profileFile>;
export type CounterSource = z.output<typeof counterSource>;
export type DetectRule = z.output<typeof detectRule>;
export type StatusColumn = z.output<typeof status>;
export type NamingRules = Pick<ProfileFile, keyof typeof naming>;
export type Layout = z.output<typeof layout>;

export interface Profile extends ProfileFile {
  name: string;
  counters: z.output<typeof counters>;
  /** The number of ancestors through `extends`. Of the profiles that read the same table, the deepest is used. */
  depth: number;
  /** Whether the operator supplied it. */
  isOwn: boolean;
}
