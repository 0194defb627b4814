// What a notice is, and the one form in which other programs see it.

import { createHash } from "node:crypto";
import { DAY_MS } from "../../common/units.ts";
import type { Notice } from "../rules/notice.ts";

/** Each kind that an ISP gets, with its heading, in a digest's order. */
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
  test: "Test",
} as const;

/** The same key always gives the same id, also in a ledger restored from a backup. */
export function noticeId(isp: string | null, kind: string, key: (string | number)[]): string {
  const hash = createHash("sha256").update(JSON.stringify([isp, kind, ...key]));
  return `ntc_${hash.digest("hex").slice(0, 24)}`;
}

type Substance = Pick<Notice, "text"> & Partial<Omit<Notice, "id" | "isp" | "kind" | "raisedMs">>;

/** How long an event stays news. */
export const NEWS_MS = 7 * DAY_MS;

/** `key` tells this event from every other of its kind. */
export function makeNotice(
  isp: string | null,
  kind: string,
  key: (string | number)[],
  substance: Substance,
  nowMs: number,
): Notice {
  return {
    id: noticeId(isp, kind, key),
    isp,
    kind,
    line: substance.line ?? null,
    direction: substance.direction ?? null,
    period: substance.period ?? null,
    threshold: substance.threshold ?? null,
    usedBytes: substance.usedBytes ?? null,
    limitBytes: substance.limitBytes ?? null,
    reference: substance.reference ?? null,
    text: substance.text,
    details: substance.details ?? {},
    raisedMs: nowMs,
    lapsesMs: substance.lapsesMs ?? nowMs + (isp === null ? DAY_MS : NEWS_MS),
    urgent: substance.urgent ?? isp === null,
  };
}

/** As a webhook carries it. */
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

/** Keeps text from users, devices and servers from starting a header or forging a line. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]+/gu, " ");
}
