// Sends one body to one recipient, using the current settings, with a timeout.

import { formatDuration, MINUTE_MS } from "../../../common/units.ts";
import { formatEndpoint } from "../../../config/fields.ts";
import type { Delivery } from "../../ledger/deliveries.ts";
import { channelsOf, type NoticeSite, originOf } from "../audience.ts";
import { type Result, result } from "./result.ts";
import { sendMail } from "./smtp.ts";
import { sendWebhook } from "./webhook.ts";

const DEADLINE_MS = { webhook: 15_000, email: 2 * MINUTE_MS };
/**
 * A shorter timeout for a webhook's first attempt, so that the retry comes within ten seconds even if the receiver
 * hangs.
 */
const FIRST_WEBHOOK_TIMEOUT_MS = 7000;
/** The timeout grows with the size of the body, allowing for a link of 1 Mbps. */
const BYTES_PER_MS = 125;

type Outgoing = Pick<Delivery, "id" | "isp" | "channel" | "recipient" | "madeMs"> & { tries?: number };

/** The server that the delivery would be sent to. */
export function serverFor(site: NoticeSite, { isp, channel }: Outgoing): string {
  const [{ smtp }, { webhook }] = [site.settings.notices, channelsOf(site, isp)];
  return (channel === "email" ? smtp && formatEndpoint(smtp) : webhook && originOf(webhook)) ?? "none";
}

/** Runs `work` with a signal that aborts on timeout, or when `stopping` aborts. */
export async function withDeadline(
  timeoutMs: number,
  stopping: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stop = () => controller.abort(new Error("the collector stopped before the reply came"));
  const timer = setTimeout(
    () => controller.abort(new Error(`no reply within ${formatDuration(timeoutMs)}`)),
    timeoutMs,
  );
  if (stopping?.aborted) stop();
  stopping?.addEventListener("abort", stop);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener("abort", stop);
  }
}

/** Refuses an address that has been removed from the settings, because it may no longer belong to the ISP. */
export function send(site: NoticeSite, outgoing: Outgoing, body: Buffer, stopping?: AbortSignal): Promise<Result> {
  const { id, channel, recipient, madeMs } = outgoing;
  const { email, webhook } = channelsOf(site, outgoing.isp);
  const { file, notices } = site.settings;
  const deadlineMs = channel === "webhook" && outgoing.tries === 0 ? FIRST_WEBHOOK_TIMEOUT_MS : DEADLINE_MS[channel];
  return withDeadline(deadlineMs + Math.floor(body.length / BYTES_PER_MS), stopping, async (signal) => {
    if (channel === "webhook" && webhook) return sendWebhook(webhook, id, body, signal);
    if (channel === "webhook" || !email.includes(recipient)) {
      return result("refused", "the settings do not name this recipient");
    }
    if (!notices.smtp) return result("failed", "the settings name no mail server");
    return sendMail({ smtp: notices.smtp, file }, { id, to: recipient, madeMs }, JSON.parse(body.toString()), signal);
  });
}
