// The outbox of notice digests, and the log of every delivery attempt.
import type { Channel } from "./digests.ts";
import type { Ledger } from "./ledger.ts";

export const DELIVERY_STATES = ["pending", "delivered", "failed"] as const;
export type DeliveryState = (typeof DELIVERY_STATES)[number];

export interface Recipient {
  channel: Channel;
  /** An e-mail address, or a webhook's origin. */
  recipient: string;
}

export interface Delivery extends Recipient {
  /** Increases with each delivery. Used for paging. */
  number: number;
  id: string;
  digest: number;
  /** Null for the NOC. */
  isp: string | null;
  subject: string;
  notices: number;
  madeMs: number;
  state: DeliveryState;
  /** When the delivery was last queued. A resend resets this and `tries`. */
  queuedMs: number;
  tries: number;
  nextMs: number | null;
  /** When the recipient first accepted the delivery. A resend does not change this. */
  deliveredMs: number | null;
  /** When someone dealt with its failure. A resend clears this. */
  dismissedMs: number | null;
  lastReply: string | null;
}

/** `refused` is a permanent rejection, which a retry would not change. */
export type Outcome = "delivered" | "failed" | "refused";

export interface Attempt {
  server: string;
  startedMs: number;
  /** This and the next two fields are null during the attempt, and stay null if a crash interrupted it. */
  endedMs: number | null;
  outcome: Outcome | null;
  reply: string | null;
}

const JOINED = "FROM deliveries d CROSS JOIN digests g ON g.number = d.digest";
const LAST_REPLY =
  "(SELECT reply FROM delivery_attempts WHERE delivery = d.number AND reply IS NOT NULL ORDER BY number DESC LIMIT 1)";
const SELECT = `SELECT d.number, d.id, d.digest, g.isp, g.subject, g.notices, g.made_ms AS madeMs, d.channel, d.recipient,
  d.state, d.queued_ms AS queuedMs, d.tries, d.next_ms AS nextMs, d.delivered_ms AS deliveredMs,
  d.dismissed_ms AS dismissedMs, ${LAST_REPLY} AS lastReply ${JOINED}`;

export function addDelivery(ledger: Ledger, id: string, digest: number, to: Recipient, nowMs: number): void {
  ledger
    .sql("INSERT INTO deliveries VALUES (NULL, ?, ?, ?, ?, 'pending', ?, 0, 0, NULL, NULL)")
    .run(id, digest, to.channel, to.recipient, nowMs);
}

export function findDelivery(ledger: Ledger, id: string): Delivery | undefined {
  return ledger.sql<Delivery>(`${SELECT} WHERE d.id = ?`).get(id);
}

export interface DeliveryFilter {
  /** An ISP's id, or null for the NOC. Omit to match all. */
  isp?: string | null;
  state?: DeliveryState;
  digest?: number;
}

/** Newest first. */
export function deliveriesBefore(ledger: Ledger, filter: DeliveryFilter, before: number, limit: number): Delivery[] {
  const given = (["isp", "state", "digest"] as const).filter((key) => filter[key] !== undefined);
  return ledger
    .sql<Delivery>(
      `${SELECT} WHERE ${given.map((key) => `${key} IS ? AND `).join("")}d.number < ? ORDER BY d.number DESC LIMIT ?`,
    )
    .all(...given.map((key) => filter[key]), before, limit);
}

/** Each recipient's oldest due delivery. Deliveries with the fewest attempts come first. */
export function dueDeliveries(ledger: Ledger, nowMs: number): Delivery[] {
  const oldest = `SELECT min(d.number) ${JOINED} WHERE state = 'pending' AND next_ms <= ? GROUP BY isp, channel, recipient`;
  return ledger.sql<Delivery>(`${SELECT} WHERE d.number IN (${oldest}) ORDER BY d.tries, d.number`).all(nowMs);
}

/** The time of the next retry after `nowMs`, or Infinity if none is scheduled. */
export function nextRetryMs(ledger: Ledger, nowMs: number): number {
  const query = "SELECT min(next_ms) FROM deliveries WHERE state = 'pending' AND next_ms > ?";
  return ledger.sql<number | null>(query).pluck().get(nowMs) ?? Number.POSITIVE_INFINITY;
}

/** Cancels the retry delay of every pending delivery. */
export function makeDeliveriesDue(ledger: Ledger): void {
  ledger.sql("UPDATE deliveries SET next_ms = 0 WHERE state = 'pending' AND next_ms > 0").run();
}

export function requeueDelivery(ledger: Ledger, number: number, nowMs: number): void {
  const query =
    "UPDATE deliveries SET state = 'pending', queued_ms = ?, tries = 0, next_ms = 0, dismissed_ms = NULL WHERE number = ?";
  ledger.sql(query).run(nowMs, number);
}

/** Logs the start of an attempt, and returns the attempt's number. */
export function beginAttempt(ledger: Ledger, delivery: number, server: string, nowMs: number): number {
  ledger.sql("UPDATE deliveries SET tries = tries + 1 WHERE number = ?").run(delivery);
  const query = "INSERT INTO delivery_attempts (delivery, server, started_ms) VALUES (?, ?, ?)";
  return Number(ledger.sql(query).run(delivery, server, nowMs).lastInsertRowid);
}

export function endAttempt(ledger: Ledger, attempt: number, outcome: Outcome, reply: string, nowMs: number): void {
  const query = "UPDATE delivery_attempts SET ended_ms = ?, outcome = ?, reply = ? WHERE number = ?";
  ledger.sql(query).run(nowMs, outcome, reply, attempt);
}

export function markDelivered(ledger: Ledger, { number, digest }: Delivery, nowMs: number): void {
  ledger
    .sql(
      "UPDATE deliveries SET state = 'delivered', next_ms = NULL, delivered_ms = coalesce(delivered_ms, ?) WHERE number = ?",
    )
    .run(nowMs, number);
  ledger.sql("UPDATE notices SET delivered_ms = ? WHERE digest = ? AND delivered_ms IS NULL").run(nowMs, digest);
}

/** Schedules a retry at `nextMs`. With null, marks the delivery as failed. */
export function markUndelivered(ledger: Ledger, number: number, nextMs: number | null): void {
  const state = nextMs === null ? "failed" : "pending";
  ledger.sql("UPDATE deliveries SET state = ?, next_ms = ? WHERE number = ?").run(state, nextMs, number);
}

export function markDismissed(ledger: Ledger, number: number, nowMs: number): void {
  ledger.sql("UPDATE deliveries SET dismissed_ms = ? WHERE number = ?").run(nowMs, number);
}

type FailingRecipient = Pick<Delivery, "isp" | "recipient" | "notices" | "lastReply">;

/** The recipients of deliveries that failed and are not dismissed, or are pending after `tries` attempts. */
export function failingRecipients(ledger: Ledger, tries: number): FailingRecipient[] {
  // With max(), SQLite takes the reply from the newest delivery of each group.
  const query = `SELECT isp, recipient, sum(notices) AS notices, max(d.number), ${LAST_REPLY} AS lastReply ${JOINED}
    WHERE state IN ('pending', 'failed') AND iif(state = 'failed', dismissed_ms IS NULL, tries >= ?) GROUP BY isp, recipient`;
  return ledger.sql<FailingRecipient>(query).all(tries);
}

/** Oldest first. */
export function attemptsOf(ledger: Ledger, delivery: number): Attempt[] {
  return ledger
    .sql<Attempt>(
      `SELECT server, started_ms AS startedMs, ended_ms AS endedMs, outcome, reply FROM delivery_attempts
       WHERE delivery = ? ORDER BY number`,
    )
    .all(delivery);
}

export interface OutboxCounts {
  pending: number;
  /** Pending deliveries whose last attempt failed. */
  retrying: number;
  failed: number;
}

/** `failed` counts only deliveries queued since `failedSinceMs`, and not dismissed. */
export function countOutbox(ledger: Ledger, isp: string | null | undefined, failedSinceMs: number): OutboxCounts {
  const query = `SELECT total(state = 'pending') AS pending, total(state = 'pending' AND next_ms > 0) AS retrying,
    total(state = 'failed' AND queued_ms >= ? AND dismissed_ms IS NULL) AS failed ${JOINED}
    WHERE state IN ('pending', 'failed') AND (? OR isp IS ?)`;
  const counts = ledger.sql<OutboxCounts>(query).get(failedSinceMs, Number(isp === undefined), isp ?? null);
  return counts ?? { pending: 0, retrying: 0, failed: 0 };
}
