// Webhook settings, and signed POSTs that follow the Standard Webhooks specification.
import { createHmac } from "node:crypto";
import { request as http } from "node:http";
import { request as https } from "node:https";
import { z } from "zod";
import { Failure } from "../common/failure.ts";
import { Secret } from "../common/secret.ts";
import { packageVersion } from "../common/shipped.ts";
import { httpUrl, parsed } from "./fields.ts";

const webhookSecret = parsed((value) => {
  if (/^whsec_[A-Za-z\d+/]{4,}={0,2}$/.test(value.trim())) return new Secret(value.trim());
  const remedy = "Make one with: echo whsec_$(openssl rand -base64 32)";
  throw new Failure({ cause: "a webhook's secret is whsec_ and then base64", remedy });
});

export const webhook = z.strictObject({
  // The URL is a secret, because many receivers put a key in the path.
  url: httpUrl.transform((url) => new Secret(url)),
  secret: webhookSecret,
  /** While a secret is being replaced, a webhook is signed with both. */
  previous_secret: webhookSecret.optional(),
});

export type Webhook = z.output<typeof webhook>;

export function signingKey(secret: Secret): Buffer {
  return Buffer.from(secret.reveal().slice("whsec_".length), "base64");
}

function headersFor({ secret, previous_secret }: Webhook, id: string, body: Buffer) {
  const seconds = Math.floor(Date.now() / 1000);
  const signatures = (previous_secret ? [secret, previous_secret] : [secret]).map(
    (each) => `v1,${createHmac("sha256", signingKey(each)).update(`${id}.${seconds}.`).update(body).digest("base64")}`,
  );
  return {
    "content-type": "application/json",
    "content-length": body.length,
    "user-agent": `linemeter/${packageVersion()}`,
    "webhook-id": id,
    "webhook-timestamp": String(seconds),
    "webhook-signature": signatures.join(" "),
  };
}

export interface WebhookReply {
  status: number;
  /** How long the receiver asks the sender to wait; 0 if it does not say. */
  retryAfterMs: number;
}

/** The header is a number of seconds, or a date. */
function retryAfterMs(header = ""): number {
  const waitMs = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.max(waitMs || 0, 0);
}

/** The reply's body is not read, since it may echo the request or never end. Redirects are not followed. */
export function postWebhook(webhook: Webhook, id: string, body: Buffer, signal: AbortSignal): Promise<WebhookReply> {
  const [url, headers] = [new URL(webhook.url.reveal()), headersFor(webhook, id, body)];
  return new Promise((resolve, reject) => {
    const request = (url.protocol === "https:" ? https : http)(url, { method: "POST", headers, signal, agent: false });
    request.on("response", (response) => {
      resolve({ status: response.statusCode ?? 0, retryAfterMs: retryAfterMs(response.headers["retry-after"]) });
      // A receiver may respond before reading the whole request, so finish sending before closing.
      if (request.writableFinished) request.destroy();
      else request.once("finish", () => request.destroy());
    });
    const fail = (error: Error) => reject(signal.aborted ? signal.reason : error);
    request.on("error", fail).on("close", () => fail(new Error("the connection closed without a reply")));
    request.end(body);
  });
}
