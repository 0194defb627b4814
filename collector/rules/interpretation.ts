// Settings for the points that the tariff texts leave open, since a carrier's lawyers may read them differently.
import { z } from "zod";
import { duration, flag, whole } from "../../config/fields.ts";
import { bytes, days, price } from "./figures.ts";

/** These override figures in the tariff, so they have no default. */
const figures = z
  .strictObject({
    limit_per_kbps: bytes,
    block_size: bytes,
    overage_price: price,
    credit_most_days: days,
    dispute_receipt_days: whole(0, 365),
  })
  .partial();

const choices = z.strictObject({
  overage_blocks: z.enum(["begun", "full"]),
  limit_prorated: flag,
  limit_speed: z.enum(["highest", "lowest", "last"]),
  credit_from: z.enum(["reported", "began"]),
  credit_fractions: flag,
  credit_minimum: duration(),
  credit_window: z.enum(["first-start", "midnight"]),
  credit_grouping: z.enum(["added", "spanned"]),
  credit_charge_on: z.enum(["report", "period-end"]),
  credit_discounted: flag,
  credit_capacity: flag,
  credit_period: z.enum(["earned", "ended"]),
  credit_capped: flag,
  rate_speed: z.enum(["faster", "down", "up"]),
  bill_date: z.enum(["first-day", "last-day", "day-after"]),
  prorate_parts: flag,
  changed_charge: z.enum(["one-month", "thirtieths"]),
  installation_waived_from: whole(0, 100_000_000),
  minimum_period: flag,
  termination_months: z.enum(["one", "remaining"]),
  volume_lowered: z.enum(["charged", "charged-across-tiers", "free"]),
  commitment_on: z.enum(["count-date", "first-day"]),
  short_line: z.enum(["once", "each-count"]),
  uneven_charge: z.enum(["thirtieths", "one-month"]),
  uneven_limit: z.enum(["stretched", "thirtieths", "one-month"]),
  credit_remainder: z.enum(["one", "separate"]),
  credit_most_in: z.enum(["period", "30-days"]),
  credit_force_majeure: flag,
  credit_incidents_from: z.enum(["detection", "report"]),
});

export const interpretationSchema = figures.extend(choices.partial().shape);

export type Interpretation = z.output<typeof figures> & z.output<typeof choices>;

export const DEFAULT_INTERPRETATION: Interpretation = {
  overage_blocks: "begun",
  limit_prorated: false,
  limit_speed: "highest",
  credit_from: "reported",
  credit_fractions: true,
  credit_minimum: 0,
  credit_window: "first-start",
  credit_grouping: "added",
  credit_charge_on: "report",
  credit_discounted: true,
  credit_capacity: false,
  credit_period: "earned",
  credit_capped: true,
  rate_speed: "faster",
  bill_date: "first-day",
  prorate_parts: true,
  changed_charge: "one-month",
  installation_waived_from: 0,
  minimum_period: true,
  termination_months: "one",
  volume_lowered: "charged",
  commitment_on: "count-date",
  short_line: "once",
  uneven_charge: "thirtieths",
  uneven_limit: "stretched",
  credit_remainder: "one",
  credit_most_in: "period",
  credit_force_majeure: false,
  credit_incidents_from: "detection",
};
