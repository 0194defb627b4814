import { z } from "zod";
import { quote } from "../../../common/failure.ts";
import { DAY_MS, HOUR_MS } from "../../../common/units.ts";
import { duration, flag, problem, text, whole } from "../../../config/fields.ts";
import { RECORD_FIELDS, RECORD_KINDS } from "../../rules/record.ts";

export const CONCERN_KINDS = [
  "boundary",
  "closed-before-restore",
  "unbilled-lines",
  "unbilled-period",
  "total-change",
  "corrections",
  "advance-corrections",
  "changed-terms",
  "fixed-rule",
  "new-terms",
  "termination",
  "repeated-installation",
  "large-order",
  "rate-set",
  "agent-backlog",
  "untrusted-counters",
  "unproved-overage",
  "unsampled-traffic",
  "high-overage",
  "32-bit-overage",
  "late-overage",
  "untold-overage",
  "open-outage",
  "no-cause",
  "contradicted-outage",
  "poorly-metered",
] as const;

/** Schema for a mapping from known keys to new names. It keeps the order in which the keys were written. */
function renaming<Key extends string>(keys: readonly Key[], what: string) {
  return z.record(z.string(), text).transform((mapping, context) =>
    Object.entries(mapping).flatMap(([written, name]): [Key, string][] => {
      const key = keys.find((known) => known === written);
      if (key) return [[key, name]];
      context.addIssue(problem(`${quote(written)} is not a ${what}`, `Use one of ${keys.join(", ")}`, [written]));
      return [];
    }),
  );
}

const columns = renaming(RECORD_FIELDS, "field of a record").superRefine((pairs, context) => {
  if (pairs.length === 0) context.addIssue(problem("there are no columns", "Name some, or leave this setting out"));
  pairs.forEach(([field, name], at) => {
    if (pairs.findIndex((pair) => pair[1] === name) === at) return;
    context.addIssue(problem(`two columns are called ${quote(name)}`, "Give each its own name", [field]));
  });
});

/** Top-level sections for billing, closing and exports. */
export const billingSections = {
  carrier: z.strictObject({ name: text.optional(), address: text.optional(), contact: text.optional() }).prefault({}),
  export: z
    .strictObject({ columns: columns.optional(), codes: renaming(RECORD_KINDS, "kind of record").default([]) })
    .prefault({}),
  billing: z
    .strictObject({
      monthly_charge_set_by: z.enum(["staff", "billing"]).default("staff"),
      cancel_orders_within: duration(0, DAY_MS).default(HOUR_MS),
    })
    .prefault({}),
  closing: z
    .strictObject({
      least_metered_percent: whole(0, 100).default(95),
      total_change_percent: whole(1, 100_000).default(25),
      automatic: flag.default(false),
      advance: flag.default(false),
      grace: duration(0, 90 * DAY_MS).default(3 * DAY_MS),
      // Lines and orders change in every period that was billed in advance, so that alone holds nothing.
      // Nor does overage of which the ISP was not told: the tariffs charge it anyway, and many sites send no notices.
      wait_for: z
        .array(z.enum(CONCERN_KINDS))
        .default(CONCERN_KINDS.filter((kind) => kind !== "advance-corrections" && kind !== "untold-overage")),
      folder: text.default("exports"),
      formats: z
        .array(z.enum(["csv", "json", "html"]))
        .min(1)
        .default(["csv"]),
      kinds: z.array(z.enum(RECORD_KINDS)).min(1).optional(),
      with_corrections: flag.default(false),
    })
    .prefault({}),
};
