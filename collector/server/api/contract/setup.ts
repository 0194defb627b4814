// Starting a site. No route takes or gives a device's credentials, which stay in its agent's settings.
import { z } from "zod";
import { ADMIN, type Endpoints, STAFF } from "./endpoint.ts";
import { correcting, count, done, name, pageOf, paging, reason, time } from "./fields.ts";

const step = z.object({
  step: z.enum(["devices", "lines", "ports", "counters", "contacts", "backups", "trial"]),
  title: z.string(),
  done: z.boolean(),
  detail: z.string(),
  remedy: z.string().nullable(),
});

const discovery = z.object({
  device: z.string(),
  time,
  answered: z.boolean(),
  profiles: z.string(),
  billable: count.describe("Ports that can be sold, and have counters"),
  unmetered: count.describe("Ports that can be sold, but lack counters"),
  not_for_sale: count.describe("Uplinks, loopbacks and the like"),
  attention: z.array(z.string()),
});

const held = z.array(
  z.object({
    isp: z.string(),
    kind: z.string(),
    fate: z.enum(["sent", "renewed", "expired"]).describe("When the trial ends. renewed: raised again if still true"),
    count,
  }),
);

const pattern = { from: z.string(), to: z.string(), devices: z.array(z.string()) };
const unknownPort = { line: z.string(), device: z.string(), port: z.string() };

const choice = z.object({
  ...pattern,
  matched: count.describe("Lines that it puts on a port that the device has"),
  up: count.describe("How many of those ports are up"),
  examples: z.array(z.object({ ...unknownPort, becomes: z.string() })),
});

const devices = z.array(name).min(1).max(10_000);
const rematched = z.object({
  lines: count.describe("How many lines' ports were changed"),
  unread: count.describe("How many of them are on a port that has never been read"),
});

export const setupEndpoints = {
  "GET /checklist": {
    summary: "What is left to do on a new site",
    roles: STAFF,
    response: z.object({ steps: z.array(step) }),
    slow: true,
  },
  "GET /discoveries": {
    summary: "What `linemeter import devices` or `linemeter discover --all` last found on the collector's machine",
    roles: STAFF,
    query: z.strictObject(paging),
    response: pageOf(discovery),
  },
  "GET /port-matches": {
    summary: "Proposed and confirmed patterns that turn the billing system's port names into the devices' own",
    roles: STAFF,
    response: z.object({
      proposals: z.array(
        z.object({
          lines: count,
          choices: z.array(choice).describe("Best first"),
          tied: z.boolean().describe("The counts do not tell the best pattern from the next"),
        }),
      ),
      others: z
        .array(z.object({ ...unknownPort, written: z.string().describe("Before any pattern changed it") }))
        .describe("The first 200 lines that no proposal matches"),
      other_count: count,
      unread_devices: z.array(z.string()),
      confirmed: z.array(z.object(pattern)),
    }),
    slow: true,
  },
  "POST /port-matches": {
    summary: "Confirm a pattern. It applies to the devices' lines, and to later imports",
    roles: STAFF,
    body: z.strictObject({
      from: name.describe("As {a}-{b}-{c}"),
      to: name.describe("As adsl {a-1}/{b}/{c}"),
      devices,
    }),
    ...correcting(rematched),
  },
  "POST /port-matches/withdraw": {
    summary: "Withdraw a pattern, and give its lines back the billing system's names",
    roles: STAFF,
    body: z.strictObject({ from: name, devices: devices.optional().describe("By default, all that have it"), reason }),
    ...correcting(rematched),
  },
  "GET /trial": {
    summary: "Whether the site is in trial mode, and the notices that are held back",
    roles: STAFF,
    response: z.object({ since: time.nullable(), held }),
  },
  "POST /trial/start": {
    summary: "Send ISPs nothing and restrict nobody, until the trial is ended",
    roles: ADMIN,
    body: z.strictObject({ reason }),
    response: done,
  },
  "POST /trial/end": {
    summary: "End trial mode",
    roles: ADMIN,
    body: z.strictObject({ reason, discard: z.boolean().optional().describe("Let the held notices expire unsent") }),
    response: z.object({ held }),
  },
} as const satisfies Endpoints;
