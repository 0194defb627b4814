// Sends one body to one recipient, as the settings now stand and within a deadline.

import { formatDuration, MINUTE_MS } from "../../../common/units.ts";
import { formatEndpoint } from "../../../config/fields.ts";
import type { Delivery } from "../../ledger/deliveries.ts";
import { channelsOf, type NoticeSite, originOf } from "../audience.ts";
import { type Result, result } from "./result.ts";
import { sendMail } from "./smtp.ts";
import { sendWebhook } from "./webhook.ts";

const DEADLINE_MS = { webhook: 15_000, email: 2 * MINUTE_MS };
/** So that a webhook's first retry comes within ten seconds even when the receiver hangs. */
const FIRST_POST_MS = 7000;
/** A large body gets longer: enough for a link of 1 Mbps. */
const BYTES_A_MS = 125;

type Parcel = Pick<Delivery, "id" | "isp" | "channel" | "recipient" | "madeMs"> & { tries?: number };

/** The server that would be spoken to. */
export function serverFor(site: NoticeSite, { isp, channel }: Parcel): string {
  const [{ smtp }, { webhook }] = [site.settings.notices, channelsOf(site, isp)];
  return (channel === "email" ? smtp && formatEndpoint(smtp) : webhook && originOf(webhook)) ?? "none";
}

/** `work` is told to stop when the time is up, or when `stopping` says so. */
export async function withDeadline(
  timeoutMs: number,
  stopping: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const cut = new AbortController();
  const stop = () => cut.abort(new Error("the collector stopped before the reply came"));
  const timer = setTimeout(() => cut.abort(new Error(`no reply within ${formatDuration(timeoutMs)}`)), timeoutMs);
  if (stopping?.aborted) stop();
  stopping?.addEventListener("abort", stop);
  try {
    return await work(cut.signal);
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener("abort", stop);
  }
}

/** An address that was taken out of the settings is sent nothing more, since it may no longer be the ISP's. */
export function send(site: NoticeSite, parcel: Parcel, body: Buffer, stopping?: AbortSignal): Promise<Result> {
  const { id, channel, recipient, madeMs } = parcel;
  const { email, webhook } = channelsOf(site, parcel.isp);
  const { file, notices } = site.settings;
  const deadlineMs = channel === "webhook" && parcel.tries === 0 ? FIRST_POST_MS : DEADLINE_MS[channel];
  return withDeadline(deadlineMs + Math.floor(body.length / BYTES_A_MS), stopping, async (signal) => {
    if (channel === "webhook" && webhook) return sendWebhook(webhook, id, body, signal);
    if (channel === "webhook" || !email.includes(recipient)) {
      return result("refused", "the settings do not name this recipient");
    }
    if (!notices.smtp) return result("failed", "the settings name no mail server");
    return sendMail({ smtp: notices.smtp, file }, { id, to: recipient, madeMs }, JSON.parse(body.toString()), signal);
  });
}
