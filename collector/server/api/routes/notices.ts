import type { Delivery } from "../../../ledger/deliveries.ts";
import { deliveryNamed, listDeliveries, listNotices, outboxCounts, resendDelivery } from "../../../notices/listing.ts";
import { noticeDocument } from "../../../notices/notice.ts";
import { dismissDelivery } from "../../../notices/undelivered.ts";
import { forbidden } from "../../../site/forbidden.ts";
import type { Context, Handlers } from "../call.ts";
import type { noticeEndpoints } from "../contract/notices.ts";
import { namedCursor, nextAfter, numberedCursor } from "./cursors.ts";

/** An ISP's id, null for the NOC, or undefined for everyone. */
function audienceOf({ caller, isp, query }: Context & { query: { noc?: boolean; digest?: number } }) {
  if (caller.isp === null) return query.noc ? null : isp;
  if (query.noc || query.digest !== undefined) throw forbidden("only staff may ask by noc or digest", "Leave them out");
  return isp;
}

function showDelivery({ madeMs, nextMs, deliveredMs, dismissedMs, lastReply, ...delivery }: Delivery) {
  return {
    ...delivery,
    made: madeMs,
    next_try: nextMs || null,
    delivered: deliveredMs,
    dismissed: dismissedMs,
    last_reply: lastReply,
  };
}

export const noticeHandlers: Handlers<typeof noticeEndpoints> = {
  "GET /notices": (call) => {
    const { site, caller, query, nowMs } = call;
    const asked = { ...query, isp: audienceOf(call), before: namedCursor(call, "notices", query.before) };
    const page = listNotices(site, asked, nowMs);
    return {
      items: page.items.map((notice) => ({
        ...noticeDocument(notice),
        isp: notice.isp,
        state: notice.state,
        delivered: notice.deliveredMs,
        digest: caller.isp === null ? notice.digest : null,
      })),
      next: nextAfter(page),
    };
  },

  "GET /deliveries": (call) => {
    const { site, query, nowMs } = call;
    const isp = audienceOf(call);
    const { items, next } = listDeliveries(site, { ...query, isp, before: numberedCursor(query.before) });
    return { items: items.map(showDelivery), next: next?.toString() ?? null, outbox: outboxCounts(site, nowMs, isp) };
  },

  "GET /deliveries/:delivery": ({ site, params }) => {
    const { attempts, ...delivery } = deliveryNamed(site, params.delivery);
    const shown = attempts.map((attempt) => ({ ...attempt, started: attempt.startedMs, ended: attempt.endedMs }));
    return { ...showDelivery(delivery), attempts: shown };
  },

  "POST /deliveries/:delivery/resend": ({ site, params, body, author }) =>
    showDelivery(resendDelivery(site, params.delivery, author, body.address)),

  "POST /deliveries/:delivery/dismiss": ({ site, params, body, author }) =>
    showDelivery(dismissDelivery(site, params.delivery, body.reason, author)),
};
