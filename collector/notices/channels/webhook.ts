import { postWebhook, type Webhook, type WebhookReply } from "../../../config/webhooks.ts";
import { errorText, type Result, result } from "./result.ts";

const GONE = 410;
const OVERLOADED = [429, 502, 504];

function classify({ status, retryAfterMs }: WebhookReply): Result {
  if (status >= 200 && status < 300) return result("delivered", `HTTP ${status}`);
  if (status >= 300 && status < 400) return result("failed", `HTTP ${status}: redirects are not followed`);
  if (status === GONE) return result("refused", `HTTP ${status}`);
  const failed = result("failed", `HTTP ${status}`);
  return retryAfterMs > 0 || OVERLOADED.includes(status) ? { ...failed, pauseMs: retryAfterMs } : failed;
}

export function sendWebhook(webhook: Webhook, id: string, body: Buffer, signal: AbortSignal): Promise<Result> {
  return postWebhook(webhook, id, body, signal).then(classify, (error) => result("failed", errorText(error)));
}
