// Sends the outbox. Each recipient has at most one attempt in flight, and a recipient that hangs delays no other.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS } from "../../common/units.ts";
import {
  beginAttempt,
  type Delivery,
  dueDeliveries,
  endAttempt,
  findDelivery,
  markDelivered,
  markUndelivered,
} from "../ledger/deliveries.ts";
import { isHeldBack, type NoticeSite } from "./audience.ts";
import { errorText, type Result, result } from "./channels/result.ts";
import { send, serverFor } from "./channels/send.ts";
import { storedBody } from "./digests.ts";

/** The retry delay after each consecutive failure. The last value repeats. */
const RETRY_DELAYS_MS = [2, 5, 15, 30, 60, 120, 300, 600, 1800, 3600].map((seconds) => seconds * 1000);
/** The longest that a receiver can have a retry wait. */
const MAX_PAUSE_MS = HOUR_MS;
/** Limits bursts, which a mail server might treat as abuse. */
const MAX_STARTED_AT_ONCE = 4;

interface Outbox {
  /** Starts the due deliveries, and resolves when those attempts have ended. Calls may overlap. */
  sendDue(): Promise<void>;
  /** Aborts the attempts in flight. They are retried at the next start. */
  stop(): Promise<void>;
}

/** Adds up to 10% of jitter, so that deliveries that failed together are not all retried together. */
function retryDelayMs(tries: number, pauseMs = 0): number {
  const usualMs = (RETRY_DELAYS_MS[Math.min(tries, RETRY_DELAYS_MS.length) - 1] ?? 0) * (1 + Math.random() / 10);
  return Math.round(Math.max(usualMs, Math.min(pauseMs, MAX_PAUSE_MS)));
}

function record(
  site: NoticeSite,
  id: string,
  attempt: number,
  { outcome, reply, pauseMs }: Result,
  nowMs: number,
): void {
  const { ledger } = site;
  endAttempt(ledger, attempt, outcome, reply, nowMs);
  // Read the delivery again, because someone may have resent it during the attempt.
  const delivery = findDelivery(ledger, id);
  if (!delivery) return;
  const { tries, queuedMs } = delivery;
  if (outcome === "delivered") {
    markDelivered(ledger, delivery, nowMs);
    return;
  }
  // Never give up on the first attempt for age alone: the collector may have been down since the delivery was queued.
  const givenUp = outcome === "refused" || (tries > 1 && nowMs - queuedMs >= site.settings.notices.give_up_after);
  markUndelivered(ledger, delivery.number, givenUp ? null : nowMs + retryDelayMs(tries, pauseMs));
}

export function createOutbox(site: NoticeSite, log: Log, clock: () => number = Date.now): Outbox {
  const { ledger } = site;
  const inFlight = new Map<string, Promise<void>>();
  /** The recipients that are overloaded, each with the delivery whose retry the others wait for. */
  const paused = new Map<string, string>();
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const recipientKey = ({ isp, channel, recipient }: Delivery) => JSON.stringify([isp, channel, recipient]);

  /** Retries the write while the ledger is unavailable. Losing the record of a delivery would send the digest twice. */
  async function writeWithRetry(work: () => void): Promise<void> {
    for (;;) {
      try {
        return ledger.write(work);
      } catch (error) {
        if (!(error instanceof Failure) || stopping.signal.aborted) throw error;
        await sleep(1000);
      }
    }
  }

  async function attempt(delivery: Delivery, number: number): Promise<void> {
    const { id, isp, channel, recipient } = delivery;
    const sending = async () => send(site, delivery, await storedBody(site, delivery), stopping.signal);
    const ended = await sending().catch((error) => result("failed", errorText(error)));
    const endedMs = clock();
    await writeWithRetry(() => record(site, id, number, ended, endedMs));
    if (ended.pauseMs === undefined) paused.delete(recipientKey(delivery));
    else paused.set(recipientKey(delivery), id);
    const facts = { delivery: id, isp, channel, recipient, reply: ended.reply };
    if (ended.outcome === "delivered") log.info(facts, "a digest was delivered");
    else log.warn(facts, "a digest was not delivered");
  }

  function start(delivery: Delivery): Promise<void> {
    const number = ledger.write(() => beginAttempt(ledger, delivery.number, serverFor(site, delivery), clock()));
    const running = attempt(delivery, number)
      .catch((err) => log.error({ err, delivery: delivery.id }, "an attempt could not be recorded"))
      .finally(() => inFlight.delete(recipientKey(delivery)));
    inFlight.set(recipientKey(delivery), running);
    return running;
  }

  function isWaiting(delivery: Delivery): boolean {
    const key = recipientKey(delivery);
    const pausedBy = paused.get(key);
    return inFlight.has(key) || (pausedBy !== undefined && (findDelivery(ledger, pausedBy)?.nextMs ?? 0) > clock());
  }

  return {
    sendDue() {
      const due = dueDeliveries(ledger, clock()).filter(
        (delivery) => !isWaiting(delivery) && !isHeldBack(site, delivery.isp),
      );
      return Promise.all(due.slice(0, MAX_STARTED_AT_ONCE).map(start)).then(() => {});
    },
    async stop() {
      // Wait briefly for replies in flight, because a digest whose reply is missed will be sent again.
      await Promise.race([Promise.all(inFlight.values()), sleep(2000, undefined, { ref: false })]);
      stopping.abort();
      await Promise.all(inFlight.values());
    },
  };
}
