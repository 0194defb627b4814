import { isIP } from "node:net";
import { z } from "zod";
import { refuse } from "../../../common/failure.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import {
  duration,
  type Endpoint,
  formatEndpoint,
  httpUrl,
  oneOrMore,
  parsed,
  problem,
  whole,
} from "../../../config/fields.ts";

const publicUrl = httpUrl.transform((text, context) => {
  const { origin, href } = new URL(text);
  if (href === `${origin}/`) return origin;
  context.addIssue(problem("the dashboard cannot be served below a path", "Give it a host name of its own"));
  return z.NEVER;
});

const network = parsed((text) => {
  const [, address = "", digits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const [family, maxBits] = isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const bits = Number(digits ?? maxBits);
  if (isIP(address) !== 0 && bits <= maxBits) return { address, bits, family };
  refuse(text, "is not an address", "Write one such as 127.0.0.1 or 10.0.0.0/24");
});

/** Top-level sections for the API and the dashboard. */
export const apiSections = {
  api: z
    .strictObject({
      public_url: publicUrl.optional(),
      trusted_proxies: oneOrMore(z.array(network)).default([]),
      session_life: duration(MINUTE_MS, 30 * DAY_MS).default(12 * HOUR_MS),
      requests_per_minute: whole(10, 1_000_000).default(600),
      upload_changes: whole(1, 1_000_000).default(5000),
    })
    .prefault({}),
};

export type ApiSettings = z.output<typeof apiSections.api>;

/** The dashboard's URL. Pass the bound `port` when the settings let the system choose one. */
export function dashboardUrl(
  { api, collector }: { api: ApiSettings; collector: { listen: Endpoint; tls?: object } },
  port = collector.listen.port,
): string {
  const host = /^(0\.0\.0\.0|::)$/.test(collector.listen.host) ? "localhost" : collector.listen.host;
  return api.public_url ?? `${collector.tls ? "https" : "http"}://${formatEndpoint({ host, port })}`;
}
