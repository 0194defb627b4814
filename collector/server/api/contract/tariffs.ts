import { z } from "zod";
import { RECORD_KINDS } from "../../../rules/record.ts";
import { BILLING, type Endpoints } from "./endpoint.ts";
import { cell, money, name } from "./fields.ts";

export const tariffEndpoints = {
  "GET /tariffs": {
    summary: "List the tariffs that can be tried: the shipped ones, and the files that the settings name",
    roles: BILLING,
    response: z.object({ items: z.array(z.string()) }),
  },
  "GET /periods/:period/trial": {
    summary: "Price a period under another tariff or interpretation. Nothing is stored",
    roles: BILLING,
    query: z.strictObject({
      isp: name.optional(),
      tariff: cell.optional().describe("One of those that GET /tariffs lists"),
      interpretation: cell.optional().describe("Answers to open questions, as block_size=1 GB; overage_price=0.05"),
    }),
    response: z.object({
      items: z.array(
        z.object({
          isp: z.string(),
          kind: z.enum([...RECORD_KINDS, "total"]),
          current: money,
          tried: money,
          difference: money,
        }),
      ),
      unpriced: z.array(z.object({ isp: z.string(), reason: z.string() })).describe("The ISPs that are left out"),
    }),
    slow: true,
  },
} as const satisfies Endpoints;
