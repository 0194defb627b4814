import { Failure, quote } from "../../../../common/failure.ts";
import { formatMoney } from "../../../../common/units.ts";
import { ispBilledIn } from "../../../billing/frozen-terms.ts";
import { readOrder } from "../../../imports/kinds/orders.ts";
import { money } from "../../../imports/values/figures.ts";
import type { Saved } from "../../../inventory/entry-store.ts";
import { endOrder, priceOf, saveOrder } from "../../../inventory/orders.ts";
import { orderProblems } from "../../../inventory/tariff-checks.ts";
import { findOrder } from "../../../ledger/inventory.ts";
import { ordersPage } from "../../../ledger/pages.ts";
import type { LineFacts, Order, PeriodName } from "../../../rules/facts.ts";
import { priceOrder } from "../../../rules/limits.ts";
import { periodAt, periodOf, rulebookFor } from "../../../site/isps.ts";
import { ispNamed } from "../../../site/site.ts";
import { standingOf } from "../../../usage/standing.ts";
import { type Context, type Handlers, lineOf, paged } from "../call.ts";
import { forbidden } from "../caller.ts";
import type { orderEndpoints } from "../contract/orders.ts";
import { requireKey } from "../idempotency.ts";
import { changing, freshId, fromField, fromFields, withdrawing } from "./entries.ts";

/** Every order is read whenever its line is, so an ISP cannot pile them up without end. */
const MOST_ISP_ORDERS_AHEAD = 100;

interface Wanted {
  id?: string;
  direction: string;
  amount: string;
  from?: PeriodName;
  through?: PeriodName | null;
}

function presentPeriod({ site, nowMs }: Context, { line }: LineFacts): PeriodName {
  return periodAt(site, ispNamed(site, line.isp), nowMs).name;
}

function orderOf(
  call: Context,
  facts: LineFacts,
  { id = freshId("order"), direction, amount, ...periods }: Wanted,
): Order {
  const present = presentPeriod(call, facts);
  const { from = present, through } = periods;
  if (call.caller.isp !== null && from < present)
    throw forbidden(`${from} has ended, so capacity cannot be ordered for it`);
  const order = fromFields(call, { order: id, line: "line", direction, amount, from, through }, readOrder);
  return { ...order, line: facts.line.id };
}

function quoteFor({ site, nowMs }: Context, facts: LineFacts, order: Order) {
  const problems = orderProblems(site, facts.line, order);
  if (problems.length > 0) throw new Failure(problems);
  const isp = ispBilledIn(site, facts.line.isp, order.from);
  const period = periodOf(site, isp, order.from);
  const book = rulebookFor(isp, period);
  const others = facts.orders.filter(({ id }) => id !== order.id);
  const sideWith = (orders: Order[]) => standingOf(site, isp, period, { ...facts, orders }, nowMs)?.[order.direction];
  const [before, after, capacity] = [sideWith(others), sideWith([...others, order]), priceOrder(book, order.bytes)];
  if (!before || !after || !capacity) {
    const cause = `line ${quote(order.line)} has no limit to raise in ${order.from}`;
    throw new Failure({ place: "from", cause, remedy: "Name a period in which it is in service" });
  }
  return {
    from: order.from,
    blocks: capacity.blocks.toString(),
    bytes: capacity.bytes,
    price: capacity.amount,
    clause: book.limits?.clause ?? "",
    limit_bytes: after.limitBytes ?? 0n,
    overage_before: before.overage,
    overage_after: after.overage,
  };
}

function checkIspOrder(
  { orders }: LineFacts,
  present: PeriodName,
  { id, price }: { id?: string; price?: string },
): void {
  // An id of its own choosing would let an ISP find out which ids others use.
  if (id !== undefined)
    throw forbidden("an ISP's order is given its id", "Leave the id out, and send an Idempotency-Key");
  if (price === undefined)
    throw new Failure({ place: "price", cause: "no price is agreed", remedy: "Ask for a quote, and give its price" });
  if (orders.filter(({ through }) => through === null || through >= present).length >= MOST_ISP_ORDERS_AHEAD) {
    throw forbidden(`the line already has ${MOST_ISP_ORDERS_AHEAD} orders for this period and later ones`);
  }
}

function orderOnLine({ orders, line }: LineFacts, id: string): Order {
  const order = orders.find((each) => each.id === id);
  if (order) return order;
  const cause = `line ${quote(line.id)} has no order ${quote(id)}`;
  throw new Failure({ cause, remedy: "Take the id from the line's orders" }, "missing");
}

function savingOrder(call: Context, save: () => Saved<Order>) {
  const { outcome, fact } = changing(call, save, (saved) => [saved.fact.line]);
  return { outcome, order: fact, price: priceOf(call.site, fact) };
}

export const orderHandlers: Handlers<typeof orderEndpoints> = {
  "GET /orders": ({ site, isp, query }) => paged(ordersPage(site.ledger, { ...query, isp }), (order) => order),

  "GET /lines/:line/quote": (call) => {
    const facts = lineOf(call);
    return quoteFor(call, facts, orderOf(call, facts, call.query));
  },

  "POST /lines/:line/orders": (call) => {
    const { site, body } = call;
    const facts = lineOf(call);
    const order = orderOf(call, facts, body);
    if (call.caller.isp !== null) checkIspOrder(facts, presentPeriod(call, facts), body);
    if (body.id === undefined) requireKey(call);
    if ((findOrder(site.ledger, order.id) ?? order).line !== order.line) {
      const cause = `order ${quote(order.id)} is another line's`;
      throw new Failure({ place: "id", cause, remedy: "Choose another id, or withdraw that order" }, "conflict");
    }
    if (body.price !== undefined) {
      const { price } = quoteFor(call, facts, order);
      if (!price.eq(fromField(call, "price", body.price, money))) {
        const remedy = "Nothing was ordered. Ask for a new quote";
        throw new Failure({ place: "price", cause: `the price is ${formatMoney(price)}`, remedy }, "conflict");
      }
    }
    return savingOrder(call, () => saveOrder(site, order, call.author, body.reason));
  },

  "POST /lines/:line/orders/:order/end": (call) => {
    const facts = lineOf(call);
    const [order, { through }] = [orderOnLine(facts, call.params.order), call.body];
    if (call.caller.isp !== null && (through < presentPeriod(call, facts) || through > (order.through ?? through))) {
      throw forbidden("an ISP can only shorten an order, and no further than to the present period");
    }
    return savingOrder(call, () => endOrder(call.site, order.id, through, call.author));
  },

  "POST /lines/:line/orders/:order/withdraw": (call) =>
    withdrawing(call, { kind: "order", id: orderOnLine(lineOf(call), call.params.order).id, ...call.body }),
};
