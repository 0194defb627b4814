// Automatic orders. A line has at most one for each direction and period, and later measures add capacity to it.
import { isDeepStrictEqual } from "node:util";
import type { Decimal } from "decimal.js";
import { quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { saveOrder } from "../inventory/orders.ts";
import type { Author } from "../ledger/audit.ts";
import { findOrder } from "../ledger/inventory.ts";
import { readMark, writeMark } from "../ledger/marks.ts";
import { endedMeasuresOf, type Measure } from "../ledger/measures.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Direction, Order, PeriodName } from "../rules/facts.ts";
import { type Capacity, priceOrder } from "../rules/limits.ts";
import { dollars } from "../rules/wording.ts";
import type { Site } from "../site/site.ts";
import type { Breach, Obstacle } from "./breach.ts";
import { advance } from "./steps.ts";

const spentMark = (isp: string, period: PeriodName) => `enforcement.spent.${period}.${isp}`;

/** The cost of an ISP's automatic orders in a period. Withdrawing an order does not reduce this total. */
export function spentOn({ ledger }: Site, isp: string, period: PeriodName): Decimal {
  return new Exact(readMark(ledger, spentMark(isp, period)) ?? 0);
}

/** The automatic order as enforcement last saved it, and when. The order's id is that of its first measure. */
function placedBefore(earlier: Measure[], isp: string, direction: Direction) {
  const steps = earlier.filter((each) => each.state === "ordered" && each.isp === isp && each.direction === direction);
  const bytes = steps.reduce((sum, step) => sum + (step.orderBytes ?? 0n), 0n);
  return { order: steps[0] && orderOf(steps[0], bytes), lastMs: steps.at(-1)?.changedMs };
}

function orderOf({ id, line, direction, period }: Measure, bytes: bigint): Order {
  return { id, line, direction, bytes, from: period, through: period };
}

/** The capacity to order: enough whole steps to cover the usage, or as many blocks as the spending ceiling allows. */
export function planOrder(site: Site, breach: Breach, earlier: Measure[], nowMs: number): Capacity | Obstacle {
  const { book, isp, ceiling, order_step, order_every } = breach.policy;
  const { limits, period } = book;
  if (!ceiling || !limits) return { rule: "ceiling", reason: "No spending ceiling is set." };
  const before = placedBefore(earlier, isp.id, breach.direction);
  if (before.order && !isDeepStrictEqual(findOrder(site.ledger, before.order.id), before.order)) {
    return { rule: "order-changed", reason: `Someone has changed or withdrawn order ${quote(before.order.id)}.` };
  }

  const steps = (breach.usedBytes - breach.limitBytes + order_step - 1n) / order_step;
  const room = ceiling.minus(spentOn(site, isp.id, period.name)).toDecimalPlaces(2, Exact.ROUND_DOWN);
  let capacity = priceOrder(book, steps * order_step);
  if (capacity?.amount.greaterThan(room)) {
    const blocks = room.greaterThan(0) ? BigInt(room.dividedToIntegerBy(limits.blockPrice).toFixed(0)) : 0n;
    capacity = priceOrder(book, blocks * limits.blockBytes);
  }
  if (!capacity?.blocks) {
    return { rule: "ceiling", reason: `The ceiling of ${dollars(ceiling)} for ${period.name} is reached.` };
  }
  if (before.lastMs === undefined || nowMs >= before.lastMs + order_every) return capacity;
  const next = formatLocalTime(before.lastMs + order_every, site.zone);
  return { rule: "ordered-lately", reason: `Capacity was ordered recently; the next order may come at ${next}.` };
}

/** Call inside the transaction in which the measure was evaluated. */
export function placeOrder(site: Site, measure: Measure, author: Author): Measure {
  const { isp, line, period, direction, orderBytes, amount } = measure;
  const before = placedBefore(endedMeasuresOf(site.ledger, line, period), isp, direction).order ?? orderOf(measure, 0n);
  const order = { ...before, bytes: before.bytes + (orderBytes ?? 0n) };
  saveOrder(site, order, author, "The line passed its limit, and the agreement has capacity ordered automatically.");
  const spent = spentOn(site, isp, period).plus(amount ?? 0);
  writeMark(site.ledger, spentMark(isp, period), spent.toFixed(2));
  return advance(site, measure, "ordered", `The capacity is part of order ${order.id}.`, author);
}
