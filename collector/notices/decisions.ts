// Tells the NOC of each new dispute and request, and the ISP of the decision.
import { Exact, formatMoney } from "../../common/units.ts";
import type { AuditEntry } from "../ledger/audit.ts";
import { disputeStore, requestStore } from "../ledger/decisions.ts";
import { describeAsked } from "../rules/line-requests.ts";
import type { Notice } from "../rules/notice.ts";
import type { Isp } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { makeNotice } from "./notice.ts";

const dollars = (amount: string) => formatMoney(new Exact(amount));

export function disputeNotices(
  { ledger }: Site,
  isp: Isp,
  { action, subject: id }: AuditEntry,
  nowMs: number,
): Notice[] {
  const dispute = disputeStore.find(ledger, id);
  if (!dispute || dispute.state === "withdrawn") return [];
  const { line, period, record, state, claimed, credited, answer } = dispute;
  const about = { line, period, reference: id };
  if (action === "dispute.added") {
    const text = `${isp.name} disputes a record of ${period}.`;
    const details = { remedy: `Billing staff decide it: see \`linemeter dispute show ${id}\`` };
    return state === "open" ? [makeNotice(null, "dispute-received", [id], { ...about, text, details }, nowMs)] : [];
  }
  const credit = credited === null ? "" : `, with a credit of ${dollars(credited)} in ${dispute.shownIn}`;
  const text = `The dispute of ${dollars(claimed)} on record ${record} is ${state}${credit}: ${answer}`;
  const details = credited === null ? {} : { amount: `-${credited}` };
  return [makeNotice(isp.id, `dispute-${state}`, [id], { ...about, text, details }, nowMs)];
}

export function requestNotices(
  { ledger }: Site,
  isp: Isp,
  { action, subject: id }: AuditEntry,
  nowMs: number,
): Notice[] {
  const request = requestStore.find(ledger, id);
  if (!request || request.state === "withdrawn") return [];
  const { line, state, approvedDay, answer } = request;
  const [about, asked] = [{ line, reference: id }, describeAsked({ ...request, day: approvedDay ?? request.day })];
  if (action === "request.added") {
    const text = `${isp.name} asks for ${asked}.`;
    const details = { remedy: `Approve it with \`linemeter request approve ${id}\`, or decline it` };
    return state === "open" ? [makeNotice(null, "request-received", [id], { ...about, text, details }, nowMs)] : [];
  }
  const text = `The carrier has ${state} ${asked}${answer ? `: ${answer}` : "."}`;
  return [makeNotice(isp.id, `request-${state}`, [id], { ...about, text }, nowMs)];
}
