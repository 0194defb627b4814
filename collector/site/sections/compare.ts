import { z } from "zod";
import { id, problem, text, whole } from "../../../config/fields.ts";

/** A BNG may leave out the ATM cell headers or the multicast that a DSLAM counts. */
export const DEFAULT_TOLERANCE_PERCENT = 25;

const circuit = text.superRefine((value, context) => {
  if (value.split("{port}").length === 2) return;
  context.addIssue(problem("this must hold {port} once", 'Write it as in "olt-1 eth {port}", with the quotes'));
});

export const compareSections = {
  /** Each says how RADIUS names the ports of a polled device. */
  compare: z
    .array(
      z.strictObject({ device: id, circuit, tolerance_percent: whole(1, 1000).default(DEFAULT_TOLERANCE_PERCENT) }),
    )
    .default([]),
};
