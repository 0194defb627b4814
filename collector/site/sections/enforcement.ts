import { z } from "zod";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { duration, id, money, problem, size, whole } from "../../../config/fields.ts";

const mode = z.enum(["dry-run", "approval", "automatic"]);
const grace = duration(0, 31 * DAY_MS);

const ceiling = money.superRefine((amount, context) => {
  if (amount.isNegative())
    context.addIssue(problem("a ceiling cannot be negative", "Give the maximum to spend in a period"));
});

/** Top-level sections for enforcement. */
export const enforcementSections = {
  enforcement: z
    .strictObject({
      mode: mode.default("dry-run"),
      action: id.default("restrict"),
      grace: grace.default(2 * DAY_MS),
      ceiling: ceiling.optional(),
      order_step: size.prefault("1 GB"),
      order_every: duration(0, 31 * DAY_MS).default(HOUR_MS),
      brake: whole(1, 100_000).default(20),
      min_metered: whole(0, 100).default(90),
      doubt_window: duration(MINUTE_MS, 31 * DAY_MS).default(DAY_MS),
      every: duration(1000, HOUR_MS).default(MINUTE_MS),
    })
    .prefault({}),
};

/** An ISP's enforcement settings. Each overrides the site-wide setting. */
export const ispEnforcementKeys = {
  enforcement: z.strictObject({ mode, action: id, grace, ceiling, order_step: size }).partial().prefault({}),
};
