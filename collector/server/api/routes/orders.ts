import { Failure, quote } from "../../../../common/failure.ts";
import { enterOrder, enterOrderEnd, largeOrderProblem, type PricedOrder, quoteOrder } from "../../../billing/orders.ts";
import { readOrder } from "../../../imports/kinds/orders.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { period } from "../../../imports/values/dates.ts";
import { money } from "../../../imports/values/figures.ts";
import { freshId } from "../../../inventory/entry-store.ts";
import {
  checkIspCancel,
  checkIspOrder,
  checkIspOrderEnd,
  checkIspOrderPeriod,
  currentPeriodOf,
} from "../../../inventory/isp-requests.ts";
import { ordersPage } from "../../../ledger/pages.ts";
import type { LineFacts, Order } from "../../../rules/facts.ts";
import { type Context, type Handlers, lineOf, paged } from "../call.ts";
import type { orderEndpoints } from "../contract/orders.ts";
import { requireKey } from "../idempotency.ts";
import { changing, withdrawing } from "./entries.ts";

type TypedOrder = { direction: string; amount: string; id?: string; from?: string; through?: string | null };

function orderOf({ site, caller, nowMs }: Context, { line }: LineFacts, typed: TypedOrder): Order {
  const { id = freshId("order"), from = currentPeriodOf(site, line, nowMs), direction, amount, through } = typed;
  // The line comes from the path, so its id need not be valid as a cell.
  const order = readFields(site, { order: id, line: "line", direction, amount, from, through }, readOrder);
  if (caller.isp !== null) checkIspOrderPeriod(site, line, order.from, nowMs);
  return { ...order, line: line.id };
}

function orderOnLine({ orders, line }: LineFacts, id: string): Order {
  const order = orders.find((each) => each.id === id);
  if (order) return order;
  const cause = `line ${quote(line.id)} has no order ${quote(id)}`;
  throw new Failure({ cause, remedy: "Take the id from the line's orders" }, "missing");
}

function savingOrder(call: Context, save: () => PricedOrder) {
  const { fact, ...saved } = changing(call, save, ({ fact, formerLine }) => [fact.line, formerLine ?? null]);
  return { ...saved, order: fact };
}

export const orderHandlers: Handlers<typeof orderEndpoints> = {
  "GET /orders": ({ site, isp, query }) => {
    const filter = { ...query, isp, period: readField(site, "period", query.period, period) };
    return paged(ordersPage(site.ledger, filter), (order) => order);
  },

  "GET /lines/:line/quote": (call) => {
    const facts = lineOf(call);
    const order = orderOf(call, facts, call.query);
    const { capacity, clause, before, after, notes } = quoteOrder(call.site, facts, order, call.nowMs);
    return {
      from: order.from,
      blocks: capacity.blocks.toString(),
      bytes: capacity.bytes,
      price: capacity.amount,
      clause,
      limit_bytes: after.limitBytes ?? 0n,
      overage_before: before.overage,
      overage_after: after.overage,
      notes,
      cancel_within_seconds: Math.floor(call.site.settings.billing.cancel_orders_within / 1000),
    };
  },

  "POST /lines/:line/orders": (call) => {
    const { site, body, author, nowMs } = call;
    const facts = lineOf(call);
    const order = orderOf(call, facts, body);
    if (call.caller.isp !== null) {
      checkIspOrder(site, facts, body, nowMs);
      // An ISP may order only what it can get a quote for.
      quoteOrder(site, facts, order, nowMs);
      const tooLarge = largeOrderProblem(site, order);
      if (tooLarge) throw new Failure({ place: "amount", ...tooLarge });
    }
    if (body.id === undefined) requireKey(call);
    const agreedPrice = readField(site, "price", body.price, money);
    return savingOrder(call, () => enterOrder(site, order, author, { agreedPrice, reason: body.reason }));
  },

  "POST /lines/:line/orders/:order/end": (call) => {
    const { site, params, body, author, nowMs } = call;
    const facts = lineOf(call);
    const [order, through] = [orderOnLine(facts, params.order), readField(site, "through", body.through, period)];
    if (call.caller.isp !== null) checkIspOrderEnd(site, facts.line, order, through, nowMs);
    return savingOrder(call, () => enterOrderEnd(site, order.id, through, author));
  },

  "POST /lines/:line/orders/:order/cancel": (call) => {
    const facts = lineOf(call);
    const order = orderOnLine(facts, call.params.order);
    checkIspCancel(call.site, facts.line, order, call.nowMs);
    return withdrawing(call, { kind: "order", id: order.id, reason: "Cancelled soon after it was placed" });
  },

  "POST /lines/:line/orders/:order/withdraw": (call) =>
    withdrawing(call, { kind: "order", id: orderOnLine(lineOf(call), call.params.order).id, ...call.body }),
};
