import { isIP } from "node:net";
import { z } from "zod";
import { quote, refuse } from "../../common/failure.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import {
  distinctIds,
  duration,
  endpoint,
  flag,
  id,
  oneOrMore,
  parsed,
  problem,
  secret,
  speed,
  text,
  whole,
} from "../../config/fields.ts";
import type { commonSections, Settings } from "../../config/settings.ts";
import { checkCredentials, credentialFields } from "../snmp/credentials.ts";

const texts = oneOrMore(z.array(text).min(1));
const ipAddress = parsed((value) =>
  isIP(value.trim()) ? value.trim() : refuse(value, "is not an IP address", "Write one with no port, as in 192.0.2.10"),
);

/** The time between reads of line health, or false for none. */
const lineHealth = z.string().transform((value, context) => {
  const isOn = flag.safeParse(value).data;
  if (isOn !== undefined) return isOn && HOUR_MS;
  const { data: everyMs } = duration(1000, DAY_MS).safeParse(value);
  if (everyMs) return everyMs;
  context.addIssue(problem(`${quote(value)} is not allowed here`, "Write off, or a time from 1s to 1d, as in 30m"));
  return z.NEVER;
});

const device = z
  .strictObject({
    id,
    address: endpoint(161).superRefine(({ port }, context) => {
      if (port === 0) context.addIssue(problem("no device listens on port 0", "Give its port, usually 161"));
    }),
    reply_from: oneOrMore(z.array(ipAddress).min(1).max(100)).optional(),
    ...credentialFields,
    trap_community: secret.optional(),
    profile: texts.optional(),
    ports: texts.optional(),
    skip_ports: texts.optional(),
    inverted: flag.optional(),
    max_speed: speed.optional(),
    every: duration(1000, DAY_MS).optional(),
    line_health: lineHealth.optional(),
    min_every: duration(1000, DAY_MS).default(5000),
    timeout: duration(50, MINUTE_MS).default(2000),
    retries: whole(1, 10).default(2),
    max_reply_bytes: whole(100, 60_000).default(1400),
  })
  .superRefine(checkCredentials);

export type Device = z.output<typeof device>;

/** The top-level settings sections for polling. */
export const pollingSections = {
  devices: z.array(device).superRefine(distinctIds).default([]),
  profiles: texts.optional(),
  line_health: lineHealth.default(HOUR_MS),
  traps: z.strictObject({ listen: endpoint(162), min_every: duration(1000, DAY_MS).default(10_000) }).optional(),
};

export type PollingSettings = Settings<typeof commonSections & typeof pollingSections>;
