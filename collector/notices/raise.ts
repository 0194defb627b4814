// How other parts raise notices. Each function may be called inside the transaction that records the event.
import { addNotice, type LimitKey } from "../ledger/notices.ts";
import type { Site } from "../site/site.ts";
import { makeNotice } from "./notice.ts";

interface RestrictionEvent extends Partial<LimitKey> {
  event: "applied" | "lifted";
  /** The restriction's id. Each event is told once for it. */
  restriction: string;
  isp: string;
  line: string;
  usedBytes?: bigint;
  /** What was done and why, in a sentence or two that the ISP reads. */
  text: string;
}

/** Tells an ISP that a line was restricted or released. False when it was told before. */
export function raiseRestrictionNotice({ ledger }: Site, told: RestrictionEvent, nowMs: number): boolean {
  const { event, restriction, isp, ...substance } = told;
  const more = { reference: restriction, urgent: true };
  const notice = makeNotice(isp, `restriction-${event}`, [restriction], { ...substance, ...more }, nowMs);
  return ledger.write(() => addNotice(ledger, notice));
}

interface NocEvent {
  /** Such as `approval-wanted`, `ceiling-reached` or `action-failed`. */
  kind: string;
  /** Tells this event from every other of its kind. */
  key: string;
  severity: "fault" | "warning";
  text: string;
  remedy: string;
  line?: string;
  reference?: string;
}

/** Tells the NOC. False when it was told before. */
export function raiseNocNotice({ ledger }: Site, event: NocEvent, nowMs: number): boolean {
  const { kind, key, severity, remedy, ...substance } = event;
  const notice = makeNotice(null, kind, [key], { ...substance, details: { severity, remedy } }, nowMs);
  return ledger.write(() => addNotice(ledger, notice));
}
