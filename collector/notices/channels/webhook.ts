// Posts a body, signed as the Standard Webhooks specification says.
import { request as http } from "node:http";
import { request as https } from "node:https";
import { type Webhook, webhookHeaders } from "../../../config/webhooks.ts";
import { type Result, result, wordsOf } from "./result.ts";

const GONE = 410;

function judge(status: number): Result {
  if (status >= 200 && status < 300) return result("delivered", `HTTP ${status}`);
  if (status >= 300 && status < 400) return result("failed", `HTTP ${status}: redirects are not followed`);
  return result(status === GONE ? "refused" : "failed", `HTTP ${status}`);
}

/** Only the reply's status is read, since its text may echo the request or never end. */
export function postWebhook(webhook: Webhook, id: string, body: Buffer, signal: AbortSignal): Promise<Result> {
  const url = new URL(webhook.url.reveal());
  const headers = { ...webhookHeaders(webhook, id, body), "content-length": body.length };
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
