// Works the outbox. Each recipient has a lane of its own, so one that hangs delays no other.
import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Failure } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { clearAlarm, raiseAlarm } from "../ledger/alarms.ts";
import {
  beginAttempt,
  type Delivery,
  dueDeliveries,
  endAttempt,
  findDelivery,
  markDelivered,
  markUndelivered,
} from "../ledger/deliveries.ts";
import { audienceName, type NoticeSite } from "./audience.ts";
import { type Result, result, wordsOf } from "./channels/result.ts";
import { send, serverFor } from "./channels/send.ts";
import { storedBody } from "./digests.ts";

/** The waits after each failure in a row. The last repeats. */
const WAITS_MS = [2, 5, 15, 30, 60, 120, 300, 600, 1800, 3600].map((seconds) => seconds * 1000);
/** Staff hear of a recipient that has been failing for about two minutes. */
const ALARM_AFTER_TRIES = 6;
/** Spreads a burst, which a mail server might take for abuse. */
const MOST_STARTED_AT_ONCE = 4;
const ALARM = "notices-undelivered";

interface Outbox {
  /** Starts what is due, and resolves when those attempts have ended. It may be called again before then. */
  sendDue(): Promise<void>;
  /** Cuts short the attempts under way. They are made again at the next start. */
  stop(): Promise<void>;
}

/** The longer waits are stretched by up to a tenth, so that deliveries that failed together part company. */
function waitAfter(tries: number): number {
  return Math.round((WAITS_MS[Math.min(tries, WAITS_MS.length) - 1] ?? 0) * (1 + Math.random() / 10));
}

function record(site: NoticeSite, id: string, attempt: number, { outcome, reply }: Result, nowMs: number): void {
  const { ledger } = site;
  endAttempt(ledger, attempt, outcome, reply, nowMs);
  // Read afresh, since someone may have resent it meanwhile.
  const delivery = findDelivery(ledger, id);
  if (!delivery) return;
  const { isp, recipient, tries, queuedMs } = delivery;
  const subject = `${audienceName(isp)} at ${recipient}`;
  if (outcome === "delivered") {
    markDelivered(ledger, delivery, nowMs);
    clearAlarm(ledger, ALARM, subject);
    return;
  }
  // A collector that was down for days has not been trying for days.
  const givenUp = outcome === "refused" || (tries > 1 && nowMs - queuedMs >= site.settings.notices.give_up_after);
  markUndelivered(ledger, delivery.number, givenUp ? null : nowMs + waitAfter(tries));
  if (!givenUp && tries < ALARM_AFTER_TRIES) return;
  const cause = `Notices for ${subject} are not being delivered: ${reply}`;
  const remedy = "See `linemeter notices deliveries`. Once the cause is cured, use `linemeter notices resend --failed`";
  raiseAlarm(ledger, { kind: ALARM, subject, severity: "warning", cause, remedy }, nowMs);
}

export function createOutbox(site: NoticeSite, log: Log, clock: () => number = Date.now): Outbox {
  const { ledger } = site;
  const lanes = new Map<string, Promise<void>>();
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const laneOf = ({ isp, channel, recipient }: Delivery) => JSON.stringify([isp, channel, recipient]);

  /** Forgetting an acceptance would send the digest twice, so a busy ledger is waited for. */
  async function keep(work: () => void): Promise<void> {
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
    const ended = await sending().catch((error) => result("failed", wordsOf(error)));
    const endedMs = clock();
    await keep(() => record(site, id, number, ended, endedMs));
    const facts = { delivery: id, isp, channel, recipient, reply: ended.reply };
    if (ended.outcome === "delivered") log.info(facts, "a digest was delivered");
    else log.warn(facts, "a digest was not delivered");
  }

  function start(delivery: Delivery): Promise<void> {
    const number = ledger.write(() => beginAttempt(ledger, delivery.number, serverFor(site, delivery), clock()));
    const running = attempt(delivery, number)
      .catch((err) => log.error({ err, delivery: delivery.id }, "an attempt could not be recorded"))
      .finally(() => lanes.delete(laneOf(delivery)));
    lanes.set(laneOf(delivery), running);
    return running;
  }

  return {
    sendDue() {
      const due = dueDeliveries(ledger, clock()).filter((delivery) => !lanes.has(laneOf(delivery)));
      return Promise.all(due.slice(0, MOST_STARTED_AT_ONCE).map(start)).then(() => {});
    },
    async stop() {
      // An answer that is on its way is worth a moment, since without it the digest goes out again.
      await Promise.race([Promise.all(lanes.values()), sleep(2000, undefined, { ref: false })]);
      stopping.abort();
      await Promise.all(lanes.values());
    },
  };
}
