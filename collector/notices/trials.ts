// Previews the next digest, tests the channels, and copies the templates for editing.
import { cpSync, existsSync } from "node:fs";
import { Failure, reasonOf } from "../../common/failure.ts";
import { shipped } from "../../common/shipped.ts";
import { type Author, audit } from "../ledger/audit.ts";
import type { Recipient } from "../ledger/deliveries.ts";
import { waitingNumbers } from "../ledger/notices.ts";
import type { Notice } from "../rules/notice.ts";
import { periodAt } from "../site/isps.ts";
import { ispNamed } from "../site/site.ts";
import { standingsOf } from "../usage/standing.ts";
import { audienceName, channelsOf, isHeldBack, type NoticeSite, recipientsOf } from "./audience.ts";
import type { Result } from "./channels/result.ts";
import { send } from "./channels/send.ts";
import { type Composed, composeDigest } from "./compose.ts";
import { crossingsOf } from "./crossings.ts";
import { BATCH_NOTICES, bodyFor, noticesInBatches } from "./digests.ts";
import { newDeliveryId } from "./listing.ts";
import { sampleNotices, testNotice } from "./samples.ts";
import { loadTemplates } from "./templates.ts";

/** The waiting notices, followed by the crossings that the collector has not raised yet. */
function* upcomingNotices(site: NoticeSite, id: string | null, nowMs: number): Generator<Notice[]> {
  const { digest_limit } = site.settings.notices;
  const waiting = waitingNumbers(site.ledger, id, nowMs, digest_limit);
  yield* noticesInBatches(site, waiting);
  if (id === null) return;
  const isp = ispNamed(site, id);
  let room = digest_limit - waiting.length;
  let batch: Notice[] = [];
  for (const standing of standingsOf(site, isp, periodAt(site, isp, nowMs), nowMs)) {
    if (room === 0) break;
    const crossings = crossingsOf(site, isp, standing, nowMs).slice(0, room);
    room -= crossings.length;
    if (batch.push(...crossings) < BATCH_NOTICES) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

/** The next digest, or with `sample` a digest of sample notices. Nothing is stored or sent. */
export function previewDigest(site: NoticeSite, isp: string | null, sample: boolean, nowMs: number): Promise<Composed> {
  if (isp !== null) ispNamed(site, isp);
  const batches = sample ? [sampleNotices(isp, nowMs)] : upcomingNotices(site, isp, nowMs);
  return composeDigest(site, isp, batches, loadTemplates(site), nowMs);
}

/** Sends each recipient a `test` notice immediately, with no retry, and records the results in the audit trail. */
export async function testChannels(
  site: NoticeSite,
  isp: string | null,
  author: Author,
): Promise<(Recipient & Result)[]> {
  if (isp !== null) ispNamed(site, isp);
  if (isHeldBack(site, isp)) {
    const remedy = "Use `linemeter notices preview`, test the NOC's channels, or end the trial first";
    throw new Failure({ cause: "the site is in trial mode, so ISPs are sent nothing", remedy }, "conflict");
  }
  const [recipients, { nowMs }] = [recipientsOf(site, isp), author];
  if (recipients.length === 0) {
    const place = isp === null ? "notices.noc" : "its notices";
    const remedy = channelsOf(site, isp).email.length > 0 ? "Add notices.smtp" : `Give email or webhook under ${place}`;
    throw new Failure({ cause: `there is no channel to ${audienceName(isp)}`, remedy: `${remedy} in the settings` });
  }
  const composed = await composeDigest(site, isp, [[testNotice(isp, nowMs)]], loadTemplates(site), nowMs);
  const results = await Promise.all(
    recipients.map(async (to) => {
      const outgoing = { ...to, id: newDeliveryId(), isp, madeMs: nowMs };
      return { ...to, ...(await send(site, outgoing, bodyFor(to.channel, composed))) };
    }),
  );
  const change = { action: "notices.tested", subject: audienceName(isp), isp, after: results };
  site.ledger.write(() => audit(site.ledger, author, change));
  return results;
}

/** Copies the shipped templates to a new folder, to be edited. */
export function copyTemplates(folder: string): void {
  if (existsSync(folder)) {
    throw new Failure({ place: folder, cause: "this exists already", remedy: "Name a new folder" }, "conflict");
  }
  try {
    cpSync(shipped("config/templates"), folder, { recursive: true });
  } catch (error) {
    throw new Failure({ place: folder, cause: reasonOf(error), remedy: "Check that this user may write there" });
  }
}
