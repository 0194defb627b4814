// What someone should know before ordering capacity.
import { formatSize } from "../../common/units.ts";
import type { LineFacts, Order } from "./facts.ts";
import { countedSpeed, limitedUnder, limitOf } from "./limits.ts";
import type { Rulebook } from "./rulebook.ts";
import { spansIn } from "./service.ts";
import { dollars } from "./wording.ts";

/** Says how an order takes the limit past what the line could carry at full speed all period. Null if it does not. */
export function beyondTheLine(
  book: Rulebook,
  { line, orders }: Pick<LineFacts, "line" | "orders">,
  order: Order,
): string | null {
  const { period } = book;
  const limit = limitOf(
    book,
    { line, orders: [...orders.filter(({ id }) => id !== order.id), order] },
    limitedUnder(book, order.direction) ?? order.direction,
  );
  if (!limit) return null;
  const fastestBps = Math.max(...spansIn(line, period).map((span) => countedSpeed(book, span, order.direction)));
  const mostBytes = (BigInt(fastestBps) * BigInt(period.endMs - period.startMs)) / 8000n;
  if (limit.bytes <= mostBytes) return null;
  return `takes the limit to ${formatSize(limit.bytes)}, where the line could carry only ${formatSize(mostBytes)} in ${period.name}`;
}

/** Says so if an order cannot cost less than going over the limit. */
export function comparedWithOverage({ limits, agreement }: Rulebook): string | null {
  if (!limits) return null;
  if (agreement.overage === "waive") return "Overage is waived under the agreement, so an order only adds to the bill.";
  if (limits.maximum) {
    return `Overage costs ${dollars(limits.overagePrice)} a block and at most ${dollars(limits.maximum)} in a period. Orders are charged in full, and do not count toward that maximum.`;
  }
  if (limits.overagePrice.gt(limits.blockPrice)) return null;
  const price = limits.overagePrice.eq(limits.blockPrice) ? "the same as" : "less than";
  const gain =
    agreement.overage === "restrict"
      ? "An order saves no money, but keeps the line from being restricted"
      : "An order saves nothing";
  return `Overage costs ${price} ordered capacity, and is charged only for what is used. ${gain}.`;
}
