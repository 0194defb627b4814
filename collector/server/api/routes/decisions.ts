import { enterDispute, standsAt, upholdDispute } from "../../../billing/decisions/disputes.ts";
import { approveRequest, enterRequest, quoteRequest } from "../../../billing/decisions/line-requests.ts";
import { decline, named, takeBack } from "../../../billing/decisions/steps.ts";
import { readAsked } from "../../../imports/line-request.ts";
import { readField } from "../../../imports/typed.ts";
import { day } from "../../../imports/values/dates.ts";
import { money } from "../../../imports/values/figures.ts";
import {
  type Decidable,
  type Dispute,
  disputeStore,
  type LineRequest,
  requestStore,
} from "../../../ledger/decisions.ts";
import { type Context, type Handlers, lineOf, paged } from "../call.ts";
import type { decisionEndpoints } from "../contract/decisions.ts";
import { changing } from "./entries.ts";

function showDecision({ caller }: Context, { enteredMs, decidedMs, decidedBy }: Decidable) {
  return { entered: enteredMs, decided: decidedMs, decided_by: caller.isp === null ? decidedBy : null };
}

function showDispute(call: Context, dispute: Dispute) {
  const { receivedOn, lastDay, shownIn } = dispute;
  return { ...dispute, ...showDecision(call, dispute), received: receivedOn, dispute_by: lastDay, shown_in: shownIn };
}

function showRequest(call: Context, request: LineRequest) {
  const { downBps, upBps, day, approvedDay } = request;
  return {
    ...request,
    ...showDecision(call, request),
    down_bps: downBps,
    up_bps: upBps,
    on: day,
    approved_on: approvedDay,
  };
}

export const decisionHandlers: Handlers<typeof decisionEndpoints> = {
  "GET /disputes": (call) =>
    paged(disputeStore.list(call.site.ledger, { ...call.query, isp: call.isp }), (each) => showDispute(call, each)),

  "POST /disputes": async (call) => {
    const { site, body, isp } = call;
    const [amount, receivedOn] = [
      readField(site, "amount", body.amount, money),
      readField(site, "received", body.received, day),
    ];
    return showDispute(call, await enterDispute(site, { ...body, isp, amount, receivedOn }, call.author));
  },

  "GET /disputes/:dispute": async (call) => {
    const dispute = named(call.site, disputeStore, { id: call.params.dispute, isp: call.isp });
    return { ...showDispute(call, dispute), stands_at: await standsAt(call.site, dispute, call.nowMs) };
  },

  "POST /disputes/:dispute/uphold": async (call) => {
    const { site, params, body } = call;
    const amount = readField(site, "amount", body.amount, money);
    return showDispute(call, await upholdDispute(site, params.dispute, { ...body, amount }, call.author));
  },

  "POST /disputes/:dispute/decline": (call) =>
    showDispute(call, decline(call.site, disputeStore, call.params.dispute, call.body.reason, call.author)),

  "POST /disputes/:dispute/withdraw": (call) =>
    showDispute(call, takeBack(call.site, disputeStore, { id: call.params.dispute, isp: call.isp }, call.author)),

  "GET /requests": (call) =>
    paged(requestStore.list(call.site.ledger, { ...call.query, isp: call.isp }), (each) => showRequest(call, each)),

  "GET /lines/:line/requests/quote": (call) => {
    const { site, query, nowMs } = call;
    return { periods: quoteRequest(site, lineOf(call), readAsked(site, query, nowMs), nowMs) };
  },

  "POST /lines/:line/requests": (call) => {
    const { site, body, nowMs } = call;
    return showRequest(
      call,
      enterRequest(site, lineOf(call).line.id, readAsked(site, body, nowMs), body.note, call.author),
    );
  },

  "POST /requests/:request/approve": (call) => {
    const { site, params, body } = call;
    const approve = () =>
      approveRequest(site, params.request, { ...body, on: readField(site, "on", body.on, day) }, call.author).request;
    return showRequest(
      call,
      changing(call, approve, ({ line }) => [line]),
    );
  },

  "POST /requests/:request/decline": (call) =>
    showRequest(call, decline(call.site, requestStore, call.params.request, call.body.reason, call.author)),

  "POST /requests/:request/withdraw": (call) =>
    showRequest(call, takeBack(call.site, requestStore, { id: call.params.request, isp: call.isp }, call.author)),
};
