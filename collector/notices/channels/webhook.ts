// Posts a body, signed as the Standard Webhooks specification says.
import { createHmac } from "node:crypto";
import { request as http } from "node:http";
import { request as https } from "node:https";
import type { Secret } from "../../../config/secret.ts";
import { packageVersion } from "../../../config/shipped.ts";
import type { Webhook } from "../settings.ts";
import { type Result, result, wordsOf } from "./result.ts";

const GONE = 410;

export function signingKey(secret: Secret): Buffer {
  return Buffer.from(secret.reveal().slice("whsec_".length), "base64");
}

function signatures({ secret, previous_secret }: Webhook, id: string, seconds: number, body: Buffer): string {
  return (previous_secret ? [secret, previous_secret] : [secret])
    .map((each) => createHmac("sha256", signingKey(each)).update(`${id}.${seconds}.`).update(body).digest("base64"))
    .map((signature) => `v1,${signature}`)
    .join(" ");
}

function judge(status: number): Result {
  if (status >= 200 && status < 300) return result("delivered", `HTTP ${status}`);
  if (status >= 300 && status < 400) return result("failed", `HTTP ${status}: redirects are not followed`);
  return result(status === GONE ? "refused" : "failed", `HTTP ${status}`);
}

/** Only the reply's status is read, since its text may echo the request or never end. */
export function postWebhook(webhook: Webhook, id: string, body: Buffer, signal: AbortSignal): Promise<Result> {
  const url = new URL(webhook.url.reveal());
  const seconds = Math.floor(Date.now() / 1000);
  const headers = {
    "content-type": "application/json",
    "content-length": body.length,
    "user-agent": `linemeter/${packageVersion()}`,
    "webhook-id": id,
    "webhook-timestamp": seconds,
    "webhook-signature": signatures(webhook, id, seconds, body),
  };
  return new Promise((resolve) => {
    const request = (url.protocol === "https:" ? https : http)(url, { method: "POST", headers, signal, agent: false });
    request.on("response", (response) => {
      resolve(judge(response.statusCode ?? 0));
      // A receiver may answer before it has read everything, and must still get it all.
      if (request.writableFinished) request.destroy();
      else request.once("finish", () => request.destroy());
    });
    const fail = (error: unknown) => resolve(result("failed", wordsOf(signal.aborted ? signal.reason : error)));
    request.on("error", fail).on("close", () => fail("the connection closed without a reply"));
    request.end(body);
  });
}
