import { z } from "zod";
import { ANYONE, type Endpoints, STAFF_OR_ISP } from "./endpoint.ts";
import { done, name, period, time } from "./fields.ts";

const password = z.string().max(1000);
const token = z.string().max(200).describe("What follows the # of a one-time link");

const session = z.object({
  name: z.string(),
  role: z.enum([...STAFF_OR_ISP]),
  isp: z.string().nullable(),
  has_password: z.boolean(),
  expires: time.nullable().describe("Null for a token"),
  may: z.array(z.string()).describe("The routes open to this role, as `POST /lines/:line/orders`"),
  now: time,
  timezone: z.string(),
  carrier: z.string().nullable(),
  version: z.string(),
  isps: z.array(z.object({ id: z.string(), name: z.string(), period })).describe("Each with its present period"),
});

export const sessionEndpoints = {
  "GET /session": { summary: "Who is calling, and what they may do", roles: STAFF_OR_ISP, response: session },
  "POST /session": {
    summary: "Sign in with a password",
    roles: ANYONE,
    body: z.strictObject({ name, password }),
    response: session,
    secret: true,
  },
  "DELETE /session": { summary: "Sign out", roles: ANYONE, response: done },
  "PUT /session/password": {
    summary: "Change your own password, which ends your other sessions",
    roles: STAFF_OR_ISP,
    body: z.strictObject({ current: password.optional().describe("Needed if you have one"), password }),
    response: done,
    secret: true,
  },
  "POST /links/check": {
    summary: "What a one-time link is for, without using it up",
    roles: ANYONE,
    body: z.strictObject({ token }),
    response: z.object({
      purpose: z
        .enum(["setup", "password", "sign-in"])
        .describe("setup needs a name and a password, password needs a password, and sign-in needs neither"),
      name: z.string().nullable(),
    }),
    secret: true,
  },
  "POST /links/redeem": {
    summary: "Use a one-time link, and sign in",
    roles: ANYONE,
    body: z.strictObject({ token, name: name.optional(), password: password.optional() }),
    response: session,
    secret: true,
  },
} as const satisfies Endpoints;
