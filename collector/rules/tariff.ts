// The format of a tariff file. A rule whose section is absent does not apply.
import { z } from "zod";
import { day, duration, flag, problem, speed, text, whole } from "../../config/fields.ts";
import { CAUSES } from "./facts.ts";
import { bytes, days, itemName, percent, percentile, price, term } from "./figures.ts";
import { interpretationSchema } from "./interpretation.ts";

/** All supported tariffs count a month as 30 days, both for credits and for prorating. */
export const MONTH_DAYS = 30;

/** Validates that a list is in strictly ascending order of `key`. */
export function ascendingBy<Key extends string>(key: Key) {
  return (items: Record<Key, string | number>[], context: z.RefinementCtx): void => {
    items.forEach((item, at) => {
      const before = items[at - 1];
      if (!before || before[key] < item[key]) return;
      context.addIssue(
        problem("this entry is out of order", `List the entries in ascending order of ${key}, without repeats`, [
          at,
          key,
        ]),
      );
    });
  };
}

const clause = text;
const lineCount = whole(1, 100_000_000);
const priceByTerm = z.record(term, price);
const clauseByCause = z.partialRecord(z.enum(CAUSES), clause);

/** An interruption that lasts at least `from` earns `days` of credit, and `plus` more days for every further `each`. */
const band = z
  .strictObject({
    from: duration(),
    days: days.default("0"),
    plus: days.optional(),
    each: duration(1000).optional(),
    count: z.enum(["exact", "begun", "full"]).default("exact"),
    most_a_day: days.optional(),
    clause: clause.optional(),
  })
  .superRefine(({ plus, each }, context) => {
    if ((plus === undefined) === (each === undefined)) return;
    context.addIssue(problem("plus and each go together", "Give both, as in plus: 1, each: 24h, or neither"));
  });

const credits = z.strictObject({
  clause,
  granted: clauseByCause,
  denied: clauseByCause.default({}),
  deducted: z.array(z.enum(CAUSES)).optional(),
  until_notified: z.strictObject({ clause }).optional(),
  report_within: z.strictObject({ clause, time: duration() }).optional(),
  grouped: z.strictObject({ clause, from: duration(), within: duration(1000) }).optional(),
  schedule: z.array(band).min(1).superRefine(ascendingBy("from")),
  most_days: days.default(String(MONTH_DAYS)),
  capped_by_line_charge: z.strictObject({ clause }).optional(),
});

const volumeTier = z
  .strictObject({ from: lineCount, through: lineCount, discount: percent, minimum: priceByTerm.default({}) })
  .superRefine(({ from, through }, context) => {
    if (through < from) context.addIssue(problem("this is below from", "Give the tier's highest count", ["through"]));
  });

/** A service's prices, for orders of `package` circuits. */
const circuitPrices = z.strictObject({
  package: whole(1, 1000).default(1),
  termination: priceByTerm,
  mileage_termination: priceByTerm.default({}),
  mile: priceByTerm.default({}),
  installation: price.default("0.00"),
});

const circuitService = z.strictObject({
  clause,
  description: text,
  prices: z.array(circuitPrices).min(1).superRefine(ascendingBy("package")),
});

/** Something that is priced by a quantity that staff enter. `unpriced` says why the text gives no price. */
const element = z
  .strictObject({
    clause,
    description: text,
    unit: text,
    count: z.enum(["whole", "begun", "exact"]).default("whole"),
    per_mile: flag.default(false),
    price: price.optional(),
    dated: z
      .array(z.strictObject({ from: day, price, doubt: text.optional() }))
      .min(1)
      .superRefine(ascendingBy("from"))
      .optional(),
    unpriced: text.optional(),
    doubt: text.optional(),
  })
  .superRefine(({ price, dated, unpriced }, context) => {
    if ([price, dated, unpriced].filter((given) => given !== undefined).length === 1) return;
    context.addIssue(problem("an element has exactly one of price, dated and unpriced", "Give one of them"));
  });

/** Prices that replace those of the tariff's elements, or fill in those that it leaves out. */
export const elementPrices = z.record(itemName, price);

const allowanceBySpeed = z
  .array(z.strictObject({ up_to: speed, allowance: bytes }))
  .min(1)
  .superRefine(ascendingBy("up_to"));

const limits = z
  .strictObject({
    clause,
    per_kbps: bytes.optional(),
    allowance: bytes.optional(),
    by_speed: allowanceBySpeed.optional(),
    counts: z.enum(["each", "sum", "down", "up"]).optional(),
    block_size: bytes,
    block_price: price,
    maximum: price.optional(),
  })
  .superRefine((given, context) => {
    const forms = (["per_kbps", "allowance", "by_speed"] as const).filter((key) => given[key] !== undefined);
    if (forms.length === 1) return;
    const cause = forms.length === 0 ? "this sets no limit" : `${forms.join(" and ")} cannot go together`;
    context.addIssue(problem(cause, "Give exactly one of per_kbps, allowance and by_speed"));
  });

const sections = z.strictObject({
  charging: z.strictObject({ clause, by: z.enum(["count-day", "bill-date", "days-in-service"]) }),
  advance: z.strictObject({ clause }).optional(),
  rates: z
    .strictObject({
      clause,
      individual_clause: clause.optional(),
      rows: z
        .array(z.strictObject({ up_to: speed, monthly: priceByTerm }))
        .min(1)
        .superRefine(ascendingBy("up_to")),
    })
    .optional(),
  circuits: z.record(itemName, circuitService).optional(),
  elements: z.record(itemName, element).optional(),
  prices: elementPrices.optional(),
  volumes: z
    .strictObject({
      clause,
      minimum_clause: clause,
      tiers: z.array(volumeTier).min(1).superRefine(ascendingBy("from")),
    })
    .optional(),
  installation: z.strictObject({ clause, charge: price, waived_for: z.array(term).default([]) }).optional(),
  moves: z.strictObject({ clause, share: percent }).optional(),
  minimum_period: z.strictObject({ clause, only_uncommitted: flag.default(false) }).optional(),
  termination: z.strictObject({ clause, change_clause: clause.optional() }).optional(),
  limits: limits.optional(),
  percentile: z.strictObject({ clause, at: percentile.default("95"), committed: speed.default(0), price }).optional(),
  credits: credits.optional(),
  cancellation: z
    .strictObject({ clause, outage: duration(1000), credits: duration(1000), within_months: whole(1, 120) })
    .optional(),
  disputes: z
    .strictObject({
      clause,
      days: whole(1, 3650),
      after_days: whole(0, 365).default(0),
      after_business_days: whole(0, 365).optional(),
    })
    .optional(),
  interpretation: interpretationSchema.optional(),
});

/** A section in a revision replaces the whole of the earlier section. */
const revisions = z
  .array(sections.partial().extend({ from: day, by_regulator: flag.default(false) }))
  .superRefine(ascendingBy("from"))
  .default([]);

export const tariffFileSchema = sections.extend({ carrier: text, revisions });

/** The overrides of a tariff file that a site's settings may give. */
export const amendmentSchema = sections.partial().extend({ revisions });

export type TariffFile = z.output<typeof tariffFileSchema>;
export type Amendment = z.output<typeof amendmentSchema>;
export type Tariff = Omit<TariffFile, "revisions" | "interpretation">;
export type Element = z.output<typeof element>;
export type CreditRules = z.output<typeof credits>;
