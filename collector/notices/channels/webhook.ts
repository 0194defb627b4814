import { postWebhook, type Webhook } from "../../../config/webhooks.ts";
import { errorText, type Result, result } from "./result.ts";

const GONE = 410;

function classify(status: number): Result {
  if (status >= 200 && status < 300) return result("delivered", `HTTP ${status}`);
  if (status >= 300 && status < 400) return result("failed", `HTTP ${status}: redirects are not followed`);
  return result(status === GONE ? "refused" : "failed", `HTTP ${status}`);
}

export function sendWebhook(webhook: Webhook, id: string, body: Buffer, signal: AbortSignal): Promise<Result> {
  return postWebhook(webhook, id, body, signal).then(classify, (error) => result("failed", errorText(error)));
}
