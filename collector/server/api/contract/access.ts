import { z } from "zod";
import { ADMIN, type Endpoints, STAFF, STAFF_OR_ISP } from "./endpoint.ts";
import { count, cursorPageOf, done, name, newestFirst, pageOf, paging, time } from "./fields.ts";

const userRole = z.enum([...STAFF_OR_ISP]);
const tokenRole = z.enum([...STAFF_OR_ISP, "agent"]);
const isp = name.nullable().default(null).describe("For the role isp");

const user = z.object({
  name: z.string(),
  role: userRole,
  isp: z.string().nullable(),
  has_password: z.boolean(),
  created: time,
  last_sign_in: time.nullable(),
});

const link = z.object({ url: z.string().describe("Shown only this once"), expires: time });

const token = z.object({
  id: count,
  name: z.string(),
  role: tokenRole,
  isp: z.string().nullable(),
  devices: z.array(z.string()).nullable(),
  created: time,
  last_used: time.nullable(),
});

const change = z.object({
  id: count,
  time,
  actor: z.string(),
  action: z.string(),
  subject: z.string(),
  isp: z.string().nullable(),
  line: z.string().nullable(),
  reason: z.string().nullable(),
  change: z.string().describe("What changed, in words"),
});

export const accessEndpoints = {
  "GET /users": { summary: "List users", roles: ADMIN, query: z.strictObject(paging), response: pageOf(user) },
  "POST /users": {
    summary: "Add a user, who chooses a password through the link",
    roles: ADMIN,
    body: z.strictObject({ name, role: userRole, isp }),
    response: z.object({ user, link }),
    secret: true,
  },
  "PATCH /users/:user": {
    summary: "Change a user's role",
    roles: ADMIN,
    body: z.strictObject({ role: userRole, isp }),
    response: user,
  },
  "DELETE /users/:user": { summary: "Remove a user, and end their sessions", roles: ADMIN, response: done },
  "POST /users/:user/link": {
    summary: "Make a one-time link through which a user chooses a new password",
    roles: ADMIN,
    response: link,
    secret: true,
  },
  "GET /tokens": {
    summary: "List the tokens in force",
    roles: ADMIN,
    query: z.strictObject(paging),
    response: pageOf(token),
  },
  "POST /tokens": {
    summary: "Create a token for a program or an agent",
    roles: ADMIN,
    body: z.strictObject({ name, role: tokenRole, isp, devices: z.array(name).min(1).nullable().default(null) }),
    response: z.object({ token, secret: z.string().describe("Shown only this once") }),
    secret: true,
  },
  "DELETE /tokens/:token": { summary: "Revoke a token, by its id", roles: ADMIN, response: done },
  "GET /audit": {
    summary: "The audit trail, newest first",
    roles: STAFF,
    query: z.strictObject({ line: name.optional(), ...newestFirst }),
    response: cursorPageOf(change),
  },
} as const satisfies Endpoints;
