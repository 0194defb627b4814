// A webhook's settings, and its headers as the Standard Webhooks specification has them.
import { createHmac } from "node:crypto";
import { z } from "zod";
import { Failure } from "./failure.ts";
import { httpUrl, parsed } from "./fields.ts";
import { Secret } from "./secret.ts";
import { packageVersion } from "./shipped.ts";

const webhookSecret = parsed((value) => {
  if (/^whsec_[A-Za-z\d+/]{4,}={0,2}$/.test(value.trim())) return new Secret(value.trim());
  const remedy = "Make one with: echo whsec_$(openssl rand -base64 32)";
  throw new Failure({ cause: "a webhook's secret is whsec_ and then base64", remedy });
});

export const webhook = z.strictObject({
  // Many receivers put a key in the path.
  url: httpUrl.transform((url) => new Secret(url)),
  secret: webhookSecret,
  /** While a secret is being replaced, a webhook is signed with both. */
  previous_secret: webhookSecret.optional(),
});

export type Webhook = z.output<typeof webhook>;

export function signingKey(secret: Secret): Buffer {
  return Buffer.from(secret.reveal().slice("whsec_".length), "base64");
}

export function webhookHeaders({ secret, previous_secret }: Webhook, id: string, body: Buffer): Record<string, string> {
  const seconds = Math.floor(Date.now() / 1000);
  const signatures = (previous_secret ? [secret, previous_secret] : [secret]).map(
    (each) => `v1,${createHmac("sha256", signingKey(each)).update(`${id}.${seconds}.`).update(body).digest("base64")}`,
  );
  return {
    "content-type": "application/json",
    "user-agent": `linemeter/${packageVersion()}`,
    "webhook-id": id,
    "webhook-timestamp": String(seconds),
    "webhook-signature": signatures.join(" "),
  };
}
