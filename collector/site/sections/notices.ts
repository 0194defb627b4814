import { z } from "zod";
import { Failure, refuse } from "../../../common/failure.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { duration, flag, oneOrMore, parsed, problem, secret, text, whole } from "../../../config/fields.ts";
import { webhook } from "../../../config/webhooks.ts";

const ADDRESS = /^[\w.!#$%&'*+/=?^`{|}~-]{1,64}@[\p{L}\p{N}](?:[\p{L}\p{N}.-]{0,251}[\p{L}\p{N}])?$/u;

function parseAddress(value: string): string {
  if (ADDRESS.test(value.trim())) return value.trim();
  const remedy = "Write one address such as noc@example.net, or a list of them in [brackets]";
  return refuse(value, "is not an e-mail address", remedy);
}

/** `noc@example.net` or `Example NOC <noc@example.net>`. */
const mailbox = parsed((value) => {
  const [, name = "", address = value] = /^\s*"?([^"<>\p{Cc}]{0,200})"?\s*<([^<>]*)>\s*$/u.exec(value) ?? [];
  return { name: name.trim(), address: parseAddress(address) };
});

const percentage = parsed((value) => {
  const figure = Number(/^(\d{1,4}(?:\.\d)?)\s*%?$/.exec(value.trim())?.[1]);
  if (figure >= 1 && figure <= 1000) return figure;
  return refuse(value, "is not a threshold", "Write a percentage of the limit from 1 to 1000, such as 80 or 97.5");
});

const thresholds = oneOrMore(z.array(percentage).max(10)).transform((all) => [...new Set(all)].sort((a, b) => a - b));

const smtp = z
  .strictObject({
    host: parsed((value) => {
      if (/^([\w.-]{1,253}|[\da-f]*:[\da-f]*:[\da-f:.]*)$/i.test(value)) return value;
      throw new Failure({ cause: "this is not a host", remedy: "Write a name or address alone; port has its own key" });
    }),
    port: whole(1, 65_535).optional(),
    tls: z.enum(["starttls", "implicit", "none"]).optional(),
    /** A PEM file of certificate authorities to trust instead of the public ones. */
    ca: text.optional(),
    username: text.optional(),
    password: secret.optional(),
    helo_name: parsed((value) => {
      if (/^([\w.-]{1,253}|\[[\w.:]{1,50}\])$/.test(value)) return value;
      return refuse(value, "is not a host name", "Write this machine's full name, such as meter.example.net");
    }).optional(),
    from: mailbox,
    reply_to: mailbox.optional(),
  })
  .superRefine(({ username, password, tls }, context) => {
    if ((username === undefined) !== (password === undefined)) {
      context.addIssue(problem("username and password go together", "Give both, or neither"));
    }
    if (password && tls === "none") {
      context.addIssue(problem("the password would travel unencrypted", "Use starttls or implicit", ["tls"]));
    }
  })
  .transform((given) => {
    const tls = given.tls ?? (given.port === 465 ? "implicit" : "starttls");
    return { ...given, tls, port: given.port ?? { starttls: 587, implicit: 465, none: 25 }[tls] };
  });

const channelKeys = {
  email: oneOrMore(z.array(parsed(parseAddress)).max(20))
    .transform((all) => [...new Set(all)])
    .default([]),
  webhook: webhook.optional(),
};

export type Smtp = z.output<typeof smtp>;

/** Top-level sections for notices. */
export const noticeSections = {
  notices: z
    .strictObject({
      every: duration(1000, DAY_MS).default(15 * MINUTE_MS),
      thresholds: thresholds.default([80, 100]),
      projection: flag.default(true),
      projection_after: duration(HOUR_MS, 28 * DAY_MS).default(3 * DAY_MS),
      restored_within: duration(MINUTE_MS, 7 * DAY_MS).default(DAY_MS),
      give_up_after: duration(1000, 30 * DAY_MS).default(3 * DAY_MS),
      digest_limit: whole(1, 100_000).default(50_000),
      templates: text.optional(),
      smtp: smtp.optional(),
      noc: z.strictObject(channelKeys).prefault({}),
    })
    .prefault({}),
};

/** An ISP's keys for notices. */
export const ispNoticeKeys = {
  notices: z
    .strictObject({ ...channelKeys, thresholds: thresholds.optional(), projection: flag.optional() })
    .prefault({}),
};
