// A profile defines the OIDs of one kind of port's counters, and how its rows are named.
import { z } from "zod";
import { Failure, messageOf, quote } from "../../common/failure.ts";
import { flag, parsed, problem, text, whole } from "../../config/fields.ts";
import { PORT_STATUSES } from "../protocol.ts";
import { assignments } from "./assignments.ts";
import { MAX_ARC, oid, parseOid } from "./oid.ts";

/** `COLUMN.{index}`, or `COLUMN.{index}.1` where a line has a row for each of its ends. */
const syncCell = parsed((value) => {
  const [, column = value, suffix = ""] = /^(.*)\.\{index\}((?:\.\d+)*)$/.exec(value.trim()) ?? [];
  return { oid: parseOid(column), suffix };
});

const pattern = parsed((value) => {
  try {
    return new RegExp(value);
  } catch (error) {
    throw new Failure({ cause: messageOf(error), remedy: "Write a JavaScript regular expression" });
  }
});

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
const condition = z.strictObject({ oid, values: z.array(whole(0, MAX_ARC)).min(1) });
const status = z.enum(PORT_STATUSES);

/** One profile file. Omitted keys are inherited from the profile that it extends. */
export const profileFile = z.strictObject({
  description: text,
  evidence: text,
  verified: flag.default(false),
  extends: text.optional(),
  detect: z
    .strictObject({ object_id: oid.optional(), column: oid.optional(), matches: pattern.optional() })
    .refine(({ column, matches }) => !matches || column, problem("`matches` needs a column", "Add `column`"))
    .optional(),
  layer: z.enum(["packets", "atm", "unknown"]).optional(),
  inverted: flag.optional(),
  counters: counters.optional(),
  counters32: counters.optional(),
  discontinuity: oid.optional(),
  names: z.array(oid).max(4).optional(),
  indexes: z.array(layout).optional(),
  name_prefix: text.optional(),
  status: z
    .strictObject({ oid, values: z.record(z.string().regex(/^\d+$/), status), otherwise: status.default("unknown") })
    .optional(),
  disabled: condition.optional(),
  dying_gasp: condition.optional(),
  speed: oid.optional(),
  high_speed: oid.optional(),
  sync: z
    .record(z.string(), z.strictObject({ down: syncCell, up: syncCell, unit: z.enum(["bps", "kbps"]).default("bps") }))
    .optional(),
  swap_sync: z.array(text).optional(),
  stack: oid.optional(),
  /** What each named action sets. Nothing is set until the agent's settings give that action credentials. */
  actions: z.record(z.string(), assignments).optional(),
});

export type ProfileFile = z.output<typeof profileFile>;
export type Layout = z.output<typeof layout>;

export interface Profile extends ProfileFile {
  name: string;
  counters: z.output<typeof counters>;
  /** The number of ancestors through `extends`. Of the profiles that read the same table, the deepest is used. */
  depth: number;
}

/** The columns that are read on every poll. */
export function counterColumns(profile: Profile): string[] {
  const { names = [], counters, counters32, status, discontinuity } = profile;
  return distinct([...names, counters.down, counters.up, counters32?.down, counters32?.up, status?.oid, discontinuity]);
}

export function syncColumns({ sync = {} }: Profile): string[] {
  return distinct(Object.values(sync).flatMap(({ down, up }) => [down.oid, up.oid]));
}

export function speedColumns({ speed, high_speed }: Profile): string[] {
  return distinct([speed, high_speed]);
}

/** The columns that say why a port is not up. */
export function causeColumns({ disabled, dying_gasp }: Profile): string[] {
  return distinct([disabled?.oid, dying_gasp?.oid]);
}

export function allColumns(profile: Profile): string[] {
  const groups = [counterColumns, speedColumns, causeColumns, syncColumns];
  return distinct([...groups.flatMap((columnsOf) => columnsOf(profile)), profile.stack]);
}

function distinct(oids: (string | undefined)[]): string[] {
  return [...new Set(oids.filter((item) => item !== undefined))];
}
