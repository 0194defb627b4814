import { z } from "zod";
import { BILLING, type Endpoints } from "./endpoint.ts";
import { flag, moneyMoved, name, periodName, reason } from "./fields.ts";

const cause = z
  .enum(["rules", "settings"])
  .describe("A rule was fixed since the period closed, or the settings were changed");

const differences = z.object({
  items: z.array(
    z.object({
      isp: z.string(),
      period: z.string(),
      cause,
      moved: z.object(moneyMoved).nullable().describe("Null if the settings have no rate for some line"),
      kept: z.boolean().describe("Staff have decided to leave the period as it was billed"),
      shown_in: z.string().describe("The period that would bill the corrections"),
    }),
  ),
});

const picked = { isp: name.optional(), period: periodName.optional(), cause: cause.optional() };

export const restatementEndpoints = {
  "GET /restatements": {
    summary: "Closed periods that today's rules or settings would bill differently",
    roles: BILLING,
    query: z.strictObject({ ...picked, all: flag.default(false).describe("Those that were kept, too") }),
    response: differences,
    slow: true,
  },
  "POST /restatements/apply": {
    summary: "Correct closed periods by today's rules or settings, in the next open period",
    roles: BILLING,
    body: z.strictObject({ ...picked, reason }),
    response: differences,
    slow: true,
  },
  "POST /restatements/keep": {
    summary: "Leave closed periods as they were billed, and take them out of the review",
    roles: BILLING,
    body: z.strictObject({ ...picked, reason }),
    response: differences,
    slow: true,
  },
} as const satisfies Endpoints;
