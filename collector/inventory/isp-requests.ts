// What an ISP may order, end or report on its own lines. Staff are not bound by these checks.
import { Failure, quote } from "../../common/failure.ts";
import { orderEntries } from "../ledger/audit.ts";
import { ispMayEndOrder, ispMayOrderFrom } from "../rules/access.ts";
import { dayAt, formatLocalTime } from "../rules/calendar.ts";
import type { Line, LineFacts, Order, PeriodName } from "../rules/facts.ts";
import { spanOn } from "../rules/service.ts";
import { forbidden } from "../site/forbidden.ts";
import { periodAt } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";

/** All of a line's orders are read whenever the line is, so the number that an ISP can add is limited. */
const MAX_ORDERS_AHEAD = 100;

export function currentPeriodOf(site: Site, line: Line, nowMs: number): PeriodName {
  return periodAt(site, ispNamed(site, line.isp), nowMs).name;
}

export function checkIspOrderPeriod(site: Site, line: Line, from: PeriodName, nowMs: number): void {
  if (ispMayOrderFrom(from, currentPeriodOf(site, line, nowMs))) return;
  throw forbidden(`${from} has ended, so capacity cannot be ordered for it`);
}

/** `given` holds the id and the price as the ISP sent them. */
export function checkIspOrder(
  site: Site,
  { line, orders }: LineFacts,
  given: { id?: string; price?: string },
  nowMs: number,
): void {
  // By choosing ids, an ISP could find out which ids other ISPs use.
  if (given.id !== undefined) {
    throw forbidden("an ISP's order is given its id", "Leave the id out, and send an Idempotency-Key");
  }
  if (given.price === undefined) {
    throw new Failure({ place: "price", cause: "no price is agreed", remedy: "Ask for a quote, and give its price" });
  }
  const current = currentPeriodOf(site, line, nowMs);
  if (orders.filter(({ through }) => through === null || through >= current).length >= MAX_ORDERS_AHEAD) {
    throw forbidden(`the line already has ${MAX_ORDERS_AHEAD} orders for this period and later ones`);
  }
}

/** Until when the ISP can cancel each of the orders that it placed itself on a line. */
export function cancellableUntil({ ledger, settings }: Site, line: Line): Map<string, number> {
  const own = [...orderEntries(ledger, line.id)].filter(([, { role }]) => role === "isp");
  return new Map(own.map(([id, { timeMs }]) => [id, timeMs + settings.billing.cancel_orders_within]));
}

export function checkIspCancel(site: Site, line: Line, order: Order, nowMs: number): void {
  const untilMs = cancellableUntil(site, line).get(order.id);
  const remedy = "End the order, or ask the carrier's staff to withdraw it";
  if (untilMs === undefined) throw forbidden("an ISP can cancel only an order that it placed itself", remedy);
  if (nowMs >= untilMs)
    throw forbidden(`the order could be cancelled until ${formatLocalTime(untilMs, site.zone)}`, remedy);
}

export function checkIspOrderEnd(site: Site, line: Line, order: Order, through: PeriodName, nowMs: number): void {
  if (ispMayEndOrder(order, through, currentPeriodOf(site, line, nowMs))) return;
  throw forbidden("an ISP can only shorten an order, and no further than to the present period");
}

/** An ISP can only say that a line is out now. Times and the cause decide the credit, so staff enter them. */
export function checkIspReport(site: Site, line: Line, given: object, nowMs: number): void {
  const [field] = Object.keys(given);
  if (field) {
    throw forbidden(
      `an ISP's report cannot give ${field}`,
      "Send {}: it is reported as of now, and staff find the cause",
    );
  }
  if (spanOn(line, dayAt(nowMs, site.zone))) return;
  const cause = `line ${quote(line.id)} is not in service today`;
  throw new Failure({ cause, remedy: "Ask the carrier's staff" }, "conflict");
}
