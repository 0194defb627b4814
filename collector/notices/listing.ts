// Lists notices and deliveries, and resends deliveries.

import { randomUUID } from "node:crypto";
import { Failure, quote } from "../../common/failure.ts";
import { everyItem } from "../../common/paging.ts";
import { DAY_MS } from "../../common/units.ts";
import { type Author, audit } from "../ledger/audit.ts";
import {
  type Attempt,
  addDelivery,
  attemptsOf,
  countOutbox,
  type Delivery,
  type DeliveryFilter,
  deliveriesBefore,
  findDelivery,
  markDismissed,
  type OutboxCounts,
  type Recipient,
  requeueDelivery,
} from "../ledger/deliveries.ts";
import { type NoticeFilter, noticesBefore, type StoredNotice } from "../ledger/notices.ts";
import type { Site } from "../site/site.ts";

const FAILURES_COUNTED_MS = 30 * DAY_MS;

export interface Paging {
  /** The previous page's `next`. */
  before?: number;
  limit: number;
}

export interface Page<Item> {
  items: Item[];
  /** Null on the last page. */
  next: number | null;
}

/** `waiting`: not yet in a digest, perhaps because there is no channel. `lapsed`: expired while waiting. */
type NoticeState = "waiting" | "lapsed" | "sending" | "delivered" | "failed";
export type ListedNotice = StoredNotice & { state: NoticeState };

/** `read` returns the items numbered below `before`, newest first. */
export function pageOf<Item extends { number: number }>(
  { before = Number.MAX_SAFE_INTEGER, limit }: Paging,
  read: (before: number, limit: number) => Item[],
): Page<Item> {
  const found = read(before, limit + 1);
  const items = found.slice(0, limit);
  return { items, next: found.length > limit ? (items.at(-1)?.number ?? null) : null };
}

function stateOf(notice: StoredNotice, nowMs: number): NoticeState {
  if (notice.deliveredMs !== null) return "delivered";
  if (notice.digest !== null) return notice.sending ? "sending" : "failed";
  return notice.lapsesMs > nowMs ? "waiting" : "lapsed";
}

/** Newest first. With `isp`, only that ISP's notices are listed. */
export function listNotices({ ledger }: Site, query: NoticeFilter & Paging, nowMs: number): Page<ListedNotice> {
  return pageOf(query, (before, limit) =>
    noticesBefore(ledger, query, before, limit).map((notice) => ({ ...notice, state: stateOf(notice, nowMs) })),
  );
}

/** Newest first. */
export function listDeliveries({ ledger }: Site, query: DeliveryFilter & Paging): Page<Delivery> {
  return pageOf(query, (before, limit) => deliveriesBefore(ledger, query, before, limit));
}

/** With `isp`, anyone else's delivery is reported as missing, to hide that it exists. */
export function deliveryNamed({ ledger }: Site, id: string, isp?: string): Delivery & { attempts: Attempt[] } {
  const delivery = findDelivery(ledger, id);
  if (delivery && (isp === undefined || delivery.isp === isp)) {
    return { ...delivery, attempts: attemptsOf(ledger, delivery.number) };
  }
  const remedy = "Check the id with `linemeter notices deliveries`";
  throw new Failure({ cause: `there is no delivery ${quote(id)}`, remedy }, "missing");
}

/** Counts pending deliveries, and those that failed in the last 30 days. */
export function outboxCounts({ ledger }: Site, nowMs: number, isp?: string | null): OutboxCounts {
  return countOutbox(ledger, isp, nowMs - FAILURES_COUNTED_MS);
}

export function newDeliveryId(): string {
  return `msg_${randomUUID().replaceAll("-", "")}`;
}

/** Adds a delivery to the outbox and returns its id. Call inside a transaction. */
export function queueDelivery({ ledger }: Site, digest: number, to: Recipient, nowMs: number): string {
  const id = newDeliveryId();
  addDelivery(ledger, id, digest, to, nowMs);
  return id;
}

/**
 * Requeues a delivery with the same id and body, for the running collector to send at once. With another `address`, the
 * e-mail is queued as a new delivery, which dismisses a failed one.
 * The outbox still sends only to addresses in the settings.
 */
export function resendDelivery(site: Site, id: string, author: Author, address?: string): Delivery {
  const { ledger } = site;
  return ledger.write(() => {
    const { number, digest, isp, channel, recipient, state } = deliveryNamed(site, id);
    const to = { channel, recipient: address ?? recipient };
    if (address !== undefined && channel !== "email") {
      const remedy = "Resend it without an address: it goes to the webhook that the settings now name";
      throw new Failure({ cause: `${quote(id)} is a webhook's delivery`, remedy });
    }
    let queued = id;
    if (to.recipient === recipient) requeueDelivery(ledger, number, author.nowMs);
    else {
      queued = queueDelivery(site, digest, to, author.nowMs);
      if (state === "failed") markDismissed(ledger, number, author.nowMs);
    }
    const [before, after] = [
      { recipient, state },
      { recipient: to.recipient, state: "pending" },
    ];
    audit(ledger, author, { action: "delivery.resent", subject: id, isp, before, after });
    return deliveryNamed(site, queued);
  });
}

/** The failed deliveries that nobody has dismissed. */
export function failedDeliveries(site: Site, isp: string | null | undefined): Delivery[] {
  const all = everyItem((before: number | undefined, limit) =>
    listDeliveries(site, { isp, state: "failed", before, limit }),
  );
  return [...all].filter(({ dismissedMs }) => dismissedMs === null);
}

/** Resends every failed delivery of the last 30 days, and returns the count. */
export function resendFailed(site: Site, isp: string | null | undefined, author: Author): number {
  return site.ledger.write(() => {
    const failed = failedDeliveries(site, isp).filter(({ queuedMs }) => queuedMs >= author.nowMs - FAILURES_COUNTED_MS);
    for (const { id } of failed) resendDelivery(site, id, author);
    return failed.length;
  });
}
