import { largeOrderNote } from "../../billing/orders.ts";
import { orderStore } from "../../inventory/orders.ts";
import { DIRECTIONS, type Order } from "../../rules/facts.ts";
import type { Row } from "../row.ts";
import { period } from "../values/dates.ts";
import { size } from "../values/figures.ts";
import { choice, name } from "../values/names.ts";
import { factPerRow } from "./facts.ts";

const direction = choice(DIRECTIONS, { downstream: "down", download: "down", upstream: "up", upload: "up" });

export function readOrder(row: Row): Order | undefined {
  return row.complete({
    id: row.need("order", name),
    line: row.need("line", name),
    direction: row.need("direction", direction),
    bytes: row.need("amount", size),
    from: row.need("from", period),
    through: row.may("through", period),
  });
}

export const orders = factPerRow({
  columns: {
    kind: "orders",
    required: ["order", "line", "direction", "amount", "from"],
    optional: ["through"],
    aliases: { orderid: "order", lineid: "line", thru: "through", to: "through" },
  },
  entries: orderStore,
  read: readOrder,
  notes: (site, order) => [largeOrderNote(site, order) ?? []].flat(),
  key: (order) => order.id,
});
