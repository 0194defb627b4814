// Quotes, enters and prices orders of extra capacity. A closed period is priced by its frozen terms, as its bill is.
import type { Decimal } from "decimal.js";
import { describeProblem, Failure, type Problem, quote } from "../../common/failure.ts";
import { formatExactSize, formatMoney } from "../../common/units.ts";
import type { Saved } from "../inventory/entry-store.ts";
import { lineNamed } from "../inventory/lines.ts";
import { endOrder, saveOrder } from "../inventory/orders.ts";
import { orderProblems } from "../inventory/tariff-checks.ts";
import type { Author } from "../ledger/audit.ts";
import { findLineFacts, findOrder } from "../ledger/inventory.ts";
import type { LineFacts, Order, PeriodName } from "../rules/facts.ts";
import { limitedUnder, priceOrder } from "../rules/limits.ts";
import { beyondTheLine, comparedWithOverage } from "../rules/order-notes.ts";
import { periodNameOn } from "../rules/periods.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { periodOf, rulebookFor } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { standingOf } from "../usage/standing.ts";
import { ispBilledIn, rulebooksOf } from "./frozen-terms.ts";

export interface PricedOrder extends Saved<Order> {
  /** The cost in the order's first period, or null under a tariff that sells no capacity. */
  price: Decimal | null;
  /** Effects that may not have been intended, each with its remedy. */
  notes: string[];
  /** The line that had the order, if it was moved. */
  formerLine?: string;
}

/** What an order would cost, and what it would do to the line's limit and overage in its first period. */
export function quoteOrder(site: Site, facts: LineFacts, order: Order, nowMs: number) {
  const problems = orderProblems(site, facts.line, order);
  if (problems.length > 0) throw new Failure(problems);
  const isp = ispBilledIn(site, facts.line.isp, order.from);
  const period = periodOf(site, isp, order.from);
  const book = rulebookFor(isp, period);
  const others = facts.orders.filter(({ id }) => id !== order.id);
  const sideWith = (orders: Order[]) =>
    standingOf(site, isp, period, { ...facts, orders }, nowMs)?.[
      limitedUnder(book, order.direction) ?? order.direction
    ];
  const [before, after, capacity] = [sideWith(others), sideWith([...others, order]), priceOrder(book, order.bytes)];
  const notes = [largeOrderNote(site, order), comparedWithOverage(book)].filter((note) => note !== null);
  if (before && after && capacity) return { capacity, clause: book.limits?.clause ?? "", before, after, notes };
  const cause = `line ${quote(order.line)} has no limit to raise in ${order.from}`;
  throw new Failure({ place: "from", cause, remedy: "Name a period in which it is in service" });
}

/** Adds an order, or corrects the one with its id. With `agreedPrice`, it is refused if the price is any other. */
export function enterOrder(
  site: Site,
  order: Order,
  author: Author,
  { agreedPrice, reason }: { agreedPrice?: Decimal; reason?: string },
): PricedOrder {
  return site.ledger.write(() => {
    const before = findOrder(site.ledger, order.id);
    const entered = priced(site, saveOrder(site, order, author, reason));
    if (agreedPrice && !entered.price?.eq(agreedPrice)) {
      const cause = entered.price
        ? `the price is ${formatMoney(entered.price)}`
        : `${order.from} has no capacity for sale`;
      throw new Failure({ place: "price", cause, remedy: "Nothing was ordered. Ask for a new quote" }, "conflict");
    }
    if (!before || before.line === order.line) return entered;
    return { ...entered, formerLine: before.line, notes: [movedNote(site, before), ...entered.notes] };
  });
}

/** Sets the last period that an order covers. */
export function enterOrderEnd(site: Site, id: string, through: PeriodName, author: Author): PricedOrder {
  return priced(site, endOrder(site, id, through, author));
}

function priced(site: Site, saved: Saved<Order>): PricedOrder {
  return {
    ...saved,
    price: priceOf(site, saved.fact),
    notes: [...outOfServiceNotes(site, saved.fact), largeOrderNote(site, saved.fact) ?? []].flat(),
  };
}

/** Null unless the order is for more than its line could carry in the first period that charges it. */
export function largeOrderProblem(site: Site, order: Order): Problem | null {
  const facts = findLineFacts(site.ledger, order.line);
  const isp = facts && site.isps.get(facts.line.isp);
  if (!facts || !isp) return null;
  const begins = facts.line.spans.slice(0, 1).map(({ start }) => periodNameOn(start, isp.billDay));
  const book = rulebooksOf(site, isp)(begins.find((name) => name > order.from) ?? order.from);
  const [excess, price] = [beyondTheLine(book, facts, order), priceOrder(book, order.bytes)?.amount];
  if (!excess || !price) return null;
  return {
    cause: `An order of ${formatExactSize(order.bytes)} for line ${quote(order.line)} costs ${formatMoney(price)} a period, and ${excess}`,
    remedy: "Check the amount and its unit",
  };
}

export function largeOrderNote(site: Site, order: Order): string | null {
  const problem = largeOrderProblem(site, order);
  return problem && describeProblem(problem);
}

/** Says so if the order cannot cost less than going over the limit. */
export function overageNote(site: Site, order: Order): string | null {
  return comparedWithOverage(
    rulebookOf(ispBilledIn(site, lineNamed(site, order.line).isp, order.from).terms, order.from),
  );
}

function priceOf(site: Site, order: Order): Decimal | null {
  const { terms } = ispBilledIn(site, lineNamed(site, order.line).isp, order.from);
  return priceOrder(rulebookOf(terms, order.from), order.bytes)?.amount ?? null;
}

function outOfServiceNotes(site: Site, order: Order): string[] {
  const line = lineNamed(site, order.line);
  const periodNamed = (name: PeriodName) => periodOf(site, ispNamed(site, line.isp), name);
  const [first, last] = [periodNamed(order.from).first, order.through && periodNamed(order.through).last];
  if (line.spans.some(({ start, end }) => (end === null || end >= first) && (last === null || start <= last)))
    return [];
  const cause = `Line ${quote(line.id)} is not in service in any period that the order covers, so it is charged $0.00 and gets no capacity`;
  return [describeProblem({ cause, remedy: "Correct the order's line or periods, or withdraw it" })];
}

function movedNote(site: Site, before: Order): string {
  const price = priceOf(site, before);
  const lost = `${formatExactSize(before.bytes)} ${before.direction} from ${before.from}`;
  const charge = price ? `, and its charge of ${formatMoney(price)} a period` : "";
  return describeProblem({
    cause: `Order ${quote(before.id)} was moved from line ${quote(before.line)}, which loses ${lost}${charge}`,
    remedy: "If a second order was meant, enter the first one again for that line, under another id",
  });
}
