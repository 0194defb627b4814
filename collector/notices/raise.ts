// Lets other folders raise notices. Each function may be called inside the transaction that records the event.
import { addNotice, type LimitKey } from "../ledger/notices.ts";
import type { Site } from "../site/site.ts";
import { makeNotice } from "./notice.ts";

interface RestrictionEvent extends Partial<LimitKey> {
  event: "applied" | "lifted";
  /** The restriction's id. Each event raises at most one notice for it. */
  restriction: string;
  isp: string;
  line: string;
  usedBytes?: bigint;
  /** What was done and why, in a sentence or two for the ISP. */
  text: string;
}

/** Notifies an ISP that a restriction was applied or lifted. Returns false if the notice was already raised. */
export function raiseRestrictionNotice({ ledger }: Site, details: RestrictionEvent, nowMs: number): boolean {
  const { event, restriction, isp, ...content } = details;
  const more = { reference: restriction, urgent: true };
  const notice = makeNotice(isp, `restriction-${event}`, [restriction], { ...content, ...more }, nowMs);
  return ledger.write(() => addNotice(ledger, notice));
}

interface NocEvent {
  /** Such as `approval-wanted`, `ceiling-reached` or `action-failed`. */
  kind: string;
  /** Distinguishes this event from all others of the same kind. */
  key: string;
  severity: "fault" | "warning";
  text: string;
  remedy: string;
  line?: string;
  reference?: string;
}

/** Notifies the NOC. Returns false if the notice was already raised. */
export function raiseNocNotice({ ledger }: Site, event: NocEvent, nowMs: number): boolean {
  const { kind, key, severity, remedy, ...content } = event;
  const notice = makeNotice(null, kind, [key], { ...content, details: { severity, remedy } }, nowMs);
  return ledger.write(() => addNotice(ledger, notice));
}
