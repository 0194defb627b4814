// Follows the audit trail, and raises the notices that its entries call for.
import { z } from "zod";
import { Exact, formatMoney, formatSize } from "../../common/units.ts";
import { type AuditEntry, auditSince } from "../ledger/audit.ts";
import { readMark, writeMark } from "../ledger/marks.ts";
import { addNotice } from "../ledger/notices.ts";
import { findStatement } from "../ledger/statements.ts";
import { DIRECTIONS } from "../rules/facts.ts";
import { isSummed, priceOrder } from "../rules/limits.ts";
import type { Notice } from "../rules/notice.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { counted } from "../rules/wording.ts";
import { type Isp, periodAt } from "../site/isps.ts";
import type { NoticeSite } from "./audience.ts";
import { crossingsOnLine } from "./crossings.ts";
import { disputeNotices, requestNotices } from "./decisions.ts";
import { lineWindowNotices, windowNotices } from "./disruptions.ts";
import { reportAlerts } from "./noc-alerts.ts";
import { makeNotice, NOTICE_EXPIRY_MS } from "./notice.ts";
import { outageNotices } from "./restorations.ts";

const CURSOR = "notices.audit";
const BATCH_ENTRIES = 250;

const auditedOrder = z.object({
  direction: z.enum(DIRECTIONS),
  bytes: z.coerce.bigint(),
  from: z.string(),
  through: z.string().nullable(),
});

function orderNotices(site: NoticeSite, isp: Isp, entry: AuditEntry, nowMs: number): Notice[] {
  const [before, after] = [entry.before, entry.after].map((order) => auditedOrder.safeParse(order).data);
  const order = after ?? before;
  const present = periodAt(site, isp, entry.timeMs).name;
  const inForce = [before, after].some((each) => each && (each.through ?? present) >= present);
  // A new order that starts in an earlier period is imported history, and is not announced.
  if (!order || !inForce || (!before && order.from < present)) return [];
  const { direction, from, through } = order;
  const isAhead = from > present;
  const book = rulebookOf(isp.terms, isAhead ? from : present);
  const capacity = priceOrder(book, order.bytes);
  if (!capacity) return [];
  const periods = from === through ? `in ${from}` : `from ${from} ${through ? `through ${through}` : "onward"}`;
  const terms = `${formatSize(capacity.bytes)} ${isSummed(book) ? "for both directions" : `${direction}stream`} ${periods}, at ${formatMoney(capacity.amount)} a period`;
  const verb = !after ? "is withdrawn. It added" : before ? "now adds" : "adds";
  const figures = after && { capacity_bytes: capacity.bytes.toString(), capacity_cost: capacity.amount.toFixed(2) };
  const content = {
    line: entry.line,
    direction,
    period: book.period.name,
    reference: entry.subject,
    text: `Order ${entry.subject} ${verb} ${terms}.`,
    details: { ...figures, clause: book.limits?.clause },
  };
  const kind = before ? "capacity-changed" : "capacity-ordered";
  return [makeNotice(isp.id, kind, [entry.subject, entry.id, entry.timeMs], content, nowMs)];
}

function statementNotices(site: NoticeSite, isp: Isp, { subject: period }: AuditEntry, nowMs: number): Notice[] {
  const statement = findStatement(site.ledger, isp.id, period);
  if (!statement) return [];
  const { amount, count } = statement.totals;
  const dispute = statement.closed?.dispute;
  const total = `${formatMoney(new Exact(amount))} in ${counted(count, "record")}`;
  const deadline = dispute ? ` The last day to dispute it is ${dispute.lastDay}.` : "";
  const text = `The statement for ${period} is closed, at ${total}.${deadline}`;
  const details = { amount, dispute_by: dispute?.lastDay, clause: dispute?.clause };
  return [makeNotice(isp.id, "statement-closed", [period], { period, text, details }, nowMs)];
}

function noticesOf(site: NoticeSite, entry: AuditEntry, nowMs: number): Notice[] {
  if (entry.action.startsWith("maintenance.")) return windowNotices(site, entry, nowMs);
  const isp = site.isps.get(entry.isp ?? "");
  if (!isp || entry.timeMs < nowMs - NOTICE_EXPIRY_MS) return [];
  if (entry.action.startsWith("order.")) return orderNotices(site, isp, entry, nowMs);
  if (entry.action.startsWith("line.")) return lineWindowNotices(site, entry.subject, nowMs);
  if (entry.action.startsWith("dispute.")) return disputeNotices(site, isp, entry, nowMs);
  if (entry.action.startsWith("request.")) return requestNotices(site, isp, entry, nowMs);
  if (/^outage\.(added|changed)$/.test(entry.action))
    return [...reportAlerts(site, isp, entry, nowMs), ...outageNotices(site, isp, entry, nowMs)];
  return entry.action === "period.closed" ? statementNotices(site, isp, entry, nowMs) : [];
}

/**
 * Processes one batch of audit entries, moving the cursor in the same transaction. Returns false if there were none.
 */
export function followTrail(site: NoticeSite, nowMs: number): boolean {
  const { ledger } = site;
  const entries = auditSince(ledger, Number(readMark(ledger, CURSOR) ?? 0), BATCH_ENTRIES);
  const last = entries.at(-1);
  if (!last) return false;
  // Recheck thresholds now on lines whose limit may have changed. A full batch means a bulk change, which is left to
  // the refresh of the usage summary that it triggers.
  const few = entries.length < BATCH_ENTRIES ? entries : [];
  const limitsChanged = new Set(few.flatMap(({ action, line }) => (/^(order|line)\./.test(action) && line) || []));
  ledger.write(() => {
    for (const entry of entries) for (const notice of noticesOf(site, entry, nowMs)) addNotice(ledger, notice);
    for (const line of limitsChanged)
      for (const notice of crossingsOnLine(site, line, nowMs)) addNotice(ledger, notice);
    writeMark(ledger, CURSOR, String(last.id));
  });
  return true;
}
