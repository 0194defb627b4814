// Gathers waiting notices into digests, and puts each in the outbox for its recipients.
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { Failure } from "../../common/failure.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { clearAlarm, raiseAlarm } from "../ledger/alarms.ts";
import type { Delivery } from "../ledger/deliveries.ts";
import { addDigest, type Channel, latestDigest, packedBody } from "../ledger/digests.ts";
import { anyWaiting, noticesNumbered, waitingNumbers } from "../ledger/notices.ts";
import type { Notice } from "../rules/notice.ts";
import type { Site } from "../site/site.ts";
import { audiences, isHeldBack, type NoticeSite, recipientsOf } from "./audience.ts";
import { type Composed, composeDigest } from "./compose.ts";
import { queueDelivery } from "./listing.ts";
import { loadTemplates, shippedTemplates, type Templates } from "./templates.ts";

export const BATCH_NOTICES = 500;
const URGENT_EVERY_MS = MINUTE_MS;
const BAD_TEMPLATE = { kind: "template-broken", subject: "notices", severity: "warning" } as const;

export function* noticesInBatches({ ledger }: Site, numbers: number[]): Generator<Notice[]> {
  for (let at = 0; at < numbers.length; at += BATCH_NOTICES) {
    yield noticesNumbered(ledger, numbers.slice(at, at + BATCH_NOTICES));
  }
}

/** A webhook's body as it is sent, or an e-mail's `Mail` as JSON. */
export function bodyFor(channel: Channel, { mail, json }: Composed): Buffer {
  return channel === "webhook" ? json : Buffer.from(JSON.stringify(mail));
}

export function storedBody({ ledger }: Site, { digest, channel }: Delivery): Promise<Buffer> {
  return promisify(gunzip)(packedBody(ledger, digest, channel));
}

/** The time until the audience's next digest is due. After a quiet time the first digest is due at once. */
function dueInMs({ ledger, settings: { notices } }: NoticeSite, isp: string | null, nowMs: number): number {
  const last = latestDigest(ledger, isp);
  // Do not wait after a full digest, which left notices behind. Math.abs keeps a clock that was set back from blocking
  // digests.
  const waitedMs = last && last.notices < notices.digest_limit ? Math.abs(nowMs - last.madeMs) : Infinity;
  if (anyWaiting(ledger, isp, true, nowMs)) return Math.min(notices.every, URGENT_EVERY_MS) - waitedMs;
  return anyWaiting(ledger, isp, false, nowMs) ? notices.every - waitedMs : Infinity;
}

/** Falls back to the shipped templates and raises an alarm, so that a mistake in a template never blocks a notice. */
function usableTemplates(site: NoticeSite, nowMs: number): Templates {
  const { ledger } = site;
  try {
    const templates = loadTemplates(site);
    ledger.write(() => clearAlarm(ledger, BAD_TEMPLATE.kind, BAD_TEMPLATE.subject));
    return templates;
  } catch (error) {
    if (!(error instanceof Failure) || error.kind === "unavailable") throw error;
    const cause = `The shipped templates are being used, because ${error.problems[0]?.place} is wrong`;
    const remedy = "See what is wrong with `linemeter check`";
    ledger.write(() => raiseAlarm(ledger, { ...BAD_TEMPLATE, cause, remedy }, nowMs));
    return shippedTemplates();
  }
}

async function makeDigest(site: NoticeSite, isp: string | null, nowMs: number): Promise<void> {
  const { ledger } = site;
  const recipients = recipientsOf(site, isp);
  const notices = waitingNumbers(ledger, isp, nowMs, site.settings.notices.digest_limit);
  const composed = await composeDigest(site, isp, noticesInBatches(site, notices), usableTemplates(site, nowMs), nowMs);
  const bodies: [Channel, Buffer][] = [];
  for (const channel of new Set(recipients.map(({ channel }) => channel))) {
    bodies.push([channel, await promisify(gzip)(bodyFor(channel, composed))]);
  }
  ledger.write(() => {
    const digest = addDigest(ledger, { isp, madeMs: nowMs, subject: composed.mail.subject, notices, bodies });
    for (const recipient of recipients) queueDelivery(site, digest, recipient, nowMs);
  });
}

/**
 * Makes the digests that are due, and returns the time until the next one. Notices for an audience with no channel keep
 * waiting, and are sent if a channel is configured before they expire.
 */
export async function makeDigests(site: NoticeSite, clock: () => number, stopping?: AbortSignal): Promise<number> {
  let nextMs = Infinity;
  for (const isp of audiences(site)) {
    if (stopping?.aborted) break;
    if (recipientsOf(site, isp).length === 0 || isHeldBack(site, isp)) continue;
    const nowMs = clock();
    const waitMs = dueInMs(site, isp, nowMs);
    if (waitMs <= 0) await makeDigest(site, isp, nowMs);
    else nextMs = Math.min(nextMs, waitMs);
  }
  return nextMs;
}
