import { Failure, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { findLine, findOrder, ispOfLine } from "../ledger/inventory.ts";
import { deleteOrder, putOrder } from "../ledger/inventory-writes.ts";
import type { Direction, Order, PeriodName } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { type EntryStore, type Saved, save } from "./entry-store.ts";
import { noSuchLine } from "./lines.ts";
import { orderProblems } from "./tariff-checks.ts";

export const orderStore: EntryStore<Order> = {
  noun: "order",
  stored: (ledger, { id }) => findOrder(ledger, id),
  problems(site, order) {
    const line = findLine(site.ledger, order.line);
    if (!line) return [noSuchLine(order.line)];
    if (order.through === null || order.through >= order.from) return orderProblems(site, line, order);
    const cause = `order ${quote(order.id)} runs through ${order.through}, before it begins in ${order.from}`;
    return [{ cause, remedy: "Correct the periods, or leave through empty for an order that runs on" }];
  },
  owner: (ledger, { line }) => ({ isp: ispOfLine(ledger, line) ?? null, line }),
  put: putOrder,
  remove: deleteOrder,
  pack: ({ id, line, direction, bytes, from, through }) =>
    JSON.stringify([id, line, direction, bytes.toString(), from, through]),
  unpack(text) {
    type Packed = [string, string, Direction, string, PeriodName, PeriodName | null];
    const [id, line, direction, bytes, from, through]: Packed = JSON.parse(text);
    return { id, line, direction, bytes: BigInt(bytes), from, through };
  },
};

export function orderNamed(site: Site, id: string): Order {
  const order = findOrder(site.ledger, id);
  if (order) return order;
  const remedy = "Check the id with `linemeter order list`";
  throw new Failure({ cause: `there is no order ${quote(id)}`, remedy }, "missing");
}

/** Adds an order, or corrects the one with its id. */
export function saveOrder(site: Site, order: Order, author: Author, reason?: string): Saved<Order> {
  return save(site, orderStore, order, author, reason);
}

/** Sets the last period that an order covers. */
export function endOrder(site: Site, id: string, through: PeriodName, author: Author): Saved<Order> {
  return site.ledger.write(() => saveOrder(site, { ...orderNamed(site, id), through }, author));
}
