// Builds notices, and the JSON form in which other programs receive them.

import { createHash } from "node:crypto";
import { DAY_MS } from "../../common/units.ts";
import type { Notice } from "../rules/notice.ts";

/** The kinds of notice that an ISP receives, with their headings, in the order in which a digest shows them. */
export const ISP_KINDS = {
  "restriction-applied": "Restricted",
  threshold: "Threshold reached",
  projection: "Heading over the limit",
  "restriction-lifted": "Restriction lifted",
  "capacity-ordered": "Capacity ordered",
  "capacity-changed": "Order changed",
  "outage-restored": "Service restored",
  "credit-granted": "Credit granted",
  "statement-closed": "Statement closed",
  "dispute-upheld": "Dispute upheld",
  "dispute-declined": "Dispute declined",
  "request-approved": "Request approved",
  "request-declined": "Request declined",
  "line-down": "Line down",
  "line-up": "Line up again",
  "maintenance-planned": "Maintenance planned",
  "maintenance-changed": "Maintenance changed",
  "maintenance-cancelled": "Maintenance cancelled",
  test: "Test",
} as const;

/** The id is a hash of the key, so an event keeps its id even in a ledger restored from a backup. */
export function noticeId(isp: string | null, kind: string, key: (string | number)[]): string {
  const hash = createHash("sha256").update(JSON.stringify([isp, kind, ...key]));
  return `ntc_${hash.digest("hex").slice(0, 24)}`;
}

type NoticeContent = Pick<Notice, "text"> & Partial<Omit<Notice, "id" | "isp" | "kind" | "raisedMs">>;

/** How long after an event an ISP's notice of it is still worth sending. */
export const NOTICE_EXPIRY_MS = 7 * DAY_MS;

/** `key` distinguishes this event from all others of the same kind. */
export function makeNotice(
  isp: string | null,
  kind: string,
  key: (string | number)[],
  content: NoticeContent,
  nowMs: number,
): Notice {
  return {
    id: noticeId(isp, kind, key),
    isp,
    kind,
    line: content.line ?? null,
    direction: content.direction ?? null,
    period: content.period ?? null,
    threshold: content.threshold ?? null,
    usedBytes: content.usedBytes ?? null,
    limitBytes: content.limitBytes ?? null,
    reference: content.reference ?? null,
    text: content.text,
    details: content.details ?? {},
    raisedMs: nowMs,
    lapsesMs: content.lapsesMs ?? nowMs + (isp === null ? DAY_MS : NOTICE_EXPIRY_MS),
    urgent: content.urgent ?? isp === null,
  };
}

/** The notice as it appears in a webhook's body. */
export function noticeDocument(notice: Notice) {
  const { id, kind, line, direction, period, threshold, reference, text, details } = notice;
  return {
    id,
    kind,
    line,
    direction,
    period,
    threshold,
    used_bytes: notice.usedBytes?.toString() ?? null,
    limit_bytes: notice.limitBytes?.toString() ?? null,
    time: new Date(notice.raisedMs).toISOString(),
    reference,
    ...details,
    text,
  };
}

/** Replaces control and bidirectional characters, so that untrusted text cannot inject a header or forge a line. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]+/gu, " ");
}
