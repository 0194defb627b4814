// A delivery that was given up stays a concern until someone resends or dismisses it.
import { Failure, quote } from "../../common/failure.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { type Delivery, failingRecipients, markDismissed } from "../ledger/deliveries.ts";
import { counted } from "../rules/wording.ts";
import type { Site } from "../site/site.ts";
import { audienceName } from "./audience.ts";
import { deliveryNamed, failedDeliveries } from "./listing.ts";

/** A delivery that is still being retried becomes a concern after about two minutes. */
const CONCERN_AFTER_TRIES = 6;

/** One concern for each recipient. */
export function undeliveredConcerns({ ledger }: Site): Alarm[] {
  return failingRecipients(ledger, CONCERN_AFTER_TRIES).map(({ isp, recipient, notices, lastReply }) => {
    const subject = `${audienceName(isp)} at ${recipient}`;
    const cause = `${counted(notices, "notice")} for ${subject} could not be delivered: ${lastReply ?? "no reply"}`;
    const remedy =
      "See `linemeter notices deliveries`. Fix the cause and run `linemeter notices resend --failed`, or tell them another way and run `linemeter notices dismiss`";
    return { kind: "notices-undelivered", subject, severity: "warning", cause, remedy };
  });
}

/** Records that a failed delivery has been dealt with. It stays failed, and a repeat changes nothing. */
export function dismissDelivery(site: Site, id: string, reason: string, author: Author): Delivery {
  const { ledger } = site;
  if (reason.trim() === "") throw new Failure({ cause: "the reason is empty", remedy: "Say how it was dealt with" });
  return ledger.write(() => {
    const { number, isp, recipient, state, dismissedMs } = deliveryNamed(site, id);
    if (state !== "failed") {
      const cause = `delivery ${quote(id)} is ${state}`;
      throw new Failure({ cause, remedy: "Dismiss a delivery only once it has been given up" }, "conflict");
    }
    if (dismissedMs === null) {
      markDismissed(ledger, number, author.nowMs);
      audit(ledger, author, { action: "delivery.dismissed", subject: id, isp, reason, before: { recipient, state } });
    }
    return deliveryNamed(site, id);
  });
}

/** Dismisses every failed delivery, and returns the count. */
export function dismissFailed(site: Site, isp: string | null | undefined, reason: string, author: Author): number {
  return site.ledger.write(
    () => failedDeliveries(site, isp).map(({ id }) => dismissDelivery(site, id, reason, author)).length,
  );
}
