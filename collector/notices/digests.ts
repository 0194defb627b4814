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
import { audiences, type NoticeSite, recipientsOf } from "./audience.ts";
import { type Composed, composeDigest } from "./compose.ts";
import { queueDelivery } from "./listing.ts";
import { loadTemplates, shippedTemplates, type Templates } from "./templates.ts";

export const NOTICES_IN_A_SLICE = 500;
const URGENT_EVERY_MS = MINUTE_MS;
const BAD_TEMPLATE = { kind: "template-broken", subject: "notices", severity: "warning" } as const;

export function* noticesInSlices({ ledger }: Site, numbers: number[]): Generator<Notice[]> {
  for (let at = 0; at < numbers.length; at += NOTICES_IN_A_SLICE) {
    yield noticesNumbered(ledger, numbers.slice(at, at + NOTICES_IN_A_SLICE));
  }
}

/** A webhook's body as it is sent, or an e-mail's `Mail` as JSON. */
export function bodyFor(channel: Channel, { mail, json }: Composed): Buffer {
  return channel === "webhook" ? json : Buffer.from(JSON.stringify(mail));
}

export function storedBody({ ledger }: Site, { digest, channel }: Delivery): Promise<Buffer> {
  return promisify(gunzip)(packedBody(ledger, digest, channel));
}

/** The first digest after a quiet time goes at once; the next waits its turn. */
function dueInMs({ ledger, settings: { notices } }: NoticeSite, isp: string | null, nowMs: number): number {
  const last = latestDigest(ledger, isp);
  // A full digest left notices behind, and a clock that was set back must not silence any.
  const waitedMs = last && last.notices < notices.digest_limit ? Math.abs(nowMs - last.madeMs) : Infinity;
  if (anyWaiting(ledger, isp, true, nowMs)) return Math.min(notices.every, URGENT_EVERY_MS) - waitedMs;
  return anyWaiting(ledger, isp, false, nowMs) ? notices.every - waitedMs : Infinity;
}

/** A slip in an operator's template must not keep a warning from an ISP. */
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
  const composed = await composeDigest(site, isp, noticesInSlices(site, notices), usableTemplates(site, nowMs), nowMs);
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
 * Gives the time until the next digest that must wait its turn. Notices for an audience with no channel stay waiting,
 * and go out if one is set up before they lapse.
 */
export async function makeDigests(site: NoticeSite, clock: () => number, stopping?: AbortSignal): Promise<number> {
  let nextMs = Infinity;
  for (const isp of audiences(site)) {
    if (stopping?.aborted) break;
    if (recipientsOf(site, isp).length === 0) continue;
    const nowMs = clock();
    const waitMs = dueInMs(site, isp, nowMs);
    if (waitMs <= 0) await makeDigest(site, isp, nowMs);
    else nextMs = Math.min(nextMs, waitMs);
  }
  return nextMs;
}
