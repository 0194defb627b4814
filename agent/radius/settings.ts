import { BlockList, isIP } from "node:net";
import { z } from "zod";
import { refuse } from "../../common/failure.ts";
import { DAY_MS, MINUTE_MS } from "../../common/units.ts";
import { distinctIds, duration, endpoint, id, oneOrMore, parsed, problem, secret, text } from "../../config/fields.ts";
import type { commonSections, Settings } from "../../config/settings.ts";
import { PORT_ATTRIBUTES } from "./record.ts";

const network = parsed((value) => {
  const [, address = "", bits] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(value.trim()) ?? [];
  const width = isIP(address) === 4 ? 32 : 128;
  if (isIP(address) && Number(bits ?? 0) <= width) return { address, prefix: Number(bits ?? width) };
  return refuse(value, "is not an IP address or a network", "Write one as in 192.0.2.10 or 192.0.2.0/24");
});

const portAttribute = parsed(
  (value) =>
    PORT_ATTRIBUTES.find((name) => name.toLowerCase() === value.trim().toLowerCase()) ??
    refuse(value, "cannot name the port", `Use one of ${PORT_ATTRIBUTES.join(", ")}`),
);

/** `every` is the BNG's interim interval. */
const statusKeys = { id, every: duration(1000, DAY_MS).default(15 * MINUTE_MS) };
const fileKeys = { detail: text.optional(), port: portAttribute.default("Agent-Circuit-Id") };

const source = z
  .strictObject({
    ...statusKeys,
    ...fileKeys,
    listen: endpoint(1813).optional(),
    secret: secret.optional(),
    clients: oneOrMore(z.array(network).min(1).max(1000)).optional(),
  })
  .transform(({ listen, secret, clients, detail, ...common }, context) => {
    if (detail !== undefined && !listen && !secret && !clients) return { ...common, detail };
    if (detail === undefined && listen && secret && clients) return { ...common, detail, listen, secret, clients };
    const missing = Object.entries({ listen, secret, clients }).flatMap(([key, value]) => (value ? [] : [key]));
    const cause = detail ? "a source cannot both read files and listen" : `this source has no ${missing.join(" or ")}`;
    context.addIssue(problem(cause, "Give listen, secret and clients, or else only detail"));
    return z.NEVER;
  });

export type Source = z.output<typeof source>;
export type UdpSource = Extract<Source, { listen: object }>;

export const radiusSections = { radius: z.array(source).superRefine(distinctIds).default([]) };

/** For `status` and `discover`, which staff may run without the secrets in their environment. */
export const radiusSectionsWithoutSecrets = { radius: z.array(z.object({ ...statusKeys, ...fileKeys })).default([]) };

export type RadiusSettings = Settings<typeof commonSections & typeof radiusSections>;

/** Returns a test of a sender's address. An IPv4 client also matches in its IPv6-mapped form. */
export function clientTest({ clients }: UdpSource): (address: string) => boolean {
  const familyOf = (address: string) => (address.includes(":") ? "ipv6" : "ipv4");
  const allowed = new BlockList();
  for (const { address, prefix } of clients) allowed.addSubnet(address, prefix, familyOf(address));
  return (address) => allowed.check(address, familyOf(address));
}
