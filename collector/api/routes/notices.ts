import { Failure } from "../../../config/failure.ts";
import type { Delivery } from "../../ledger/deliveries.ts";
import { noticeNumber } from "../../ledger/pages.ts";
import { deliveryNamed, listDeliveries, listNotices, outboxCounts, resendDelivery } from "../../notices/listing.ts";
import { noticeDocument } from "../../notices/notice.ts";
import type { Context, Handlers } from "../call.ts";
import { forbidden } from "../caller.ts";
import type { noticeEndpoints } from "../contract/notices.ts";
import { numberedCursor } from "./shapes.ts";

/** An ISP's id, null for the NOC, or undefined for everyone. */
function audienceOf({ caller, isp, query }: Context & { query: { noc?: boolean; digest?: number } }) {
  if (caller.isp === null) return query.noc ? null : isp;
  if (query.noc || query.digest !== undefined) throw forbidden("only staff may ask by noc or digest", "Leave them out");
  return isp;
}

/** Notices are numbered across ISPs, so a cursor is an id: a number would show how many others got. */
function numberBefore({ site, isp }: Context, id: string | undefined): number | undefined {
  if (id === undefined) return undefined;
  const number = noticeNumber(site.ledger, id, isp);
  if (number !== undefined) return number;
  throw new Failure({ place: "before", cause: "this is no page's `next`", remedy: "Start again without it" });
}

function showDelivery({ madeMs, nextMs, deliveredMs, lastReply, ...delivery }: Delivery) {
  return { ...delivery, made: madeMs, next_try: nextMs || null, delivered: deliveredMs, last_reply: lastReply };
}

export const noticeHandlers: Handlers<typeof noticeEndpoints> = {
  "GET /notices": (call) => {
    const { site, caller, query, nowMs } = call;
    const asked = { ...query, isp: audienceOf(call), before: numberBefore(call, query.before) };
    const { items, next } = listNotices(site, asked, nowMs);
    return {
      items: items.map((notice) => ({
        ...noticeDocument(notice),
        isp: notice.isp,
        state: notice.state,
        delivered: notice.deliveredMs,
        digest: caller.isp === null ? notice.digest : null,
      })),
      next: next === null ? null : (items.at(-1)?.id ?? null),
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
};
