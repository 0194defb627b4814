// Prices a quantity of one of a tariff's elements, such as access minutes, queries or orders.
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { Exact, groupDigits } from "../../common/units.ts";
import { type Stage, tariffName } from "./agreement.ts";
import type { Day } from "./calendar.ts";
import type { Charge } from "./facts.ts";
import { plainDollars } from "./figures.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import type { Rulebook } from "./rulebook.ts";
import type { Element } from "./tariff.ts";
import { counted, dollars, plural } from "./wording.ts";

type Priced = Pick<Stage, "tariff" | "agreement">;

/** The price that the settings give an element, if any. The ISP's own comes first. */
export function sitePrice({ tariff, agreement }: Priced, name: string): string | undefined {
  return new Map(Object.entries({ ...tariff.prices, ...agreement.prices })).get(name);
}

function elementNamed({ tariff }: Priced, name: string): Element | undefined {
  return tariff.elements && Object.hasOwn(tariff.elements, name) ? tariff.elements[name] : undefined;
}

function printedPrice(element: Element, day: Day): Pick<Element, "price" | "doubt"> {
  return element.dated?.findLast(({ from }) => from <= day) ?? element;
}

function pricing(book: Rulebook, charge: Charge) {
  const refused = (cause: string, remedy: string) => ({
    problem: { cause: `charge ${quote(charge.id)}: ${cause}`, remedy },
  });
  const name = charge.element;
  const element = elementNamed(book, name);
  if (!element) {
    const cause = `${tariffName(book.agreement)} has no element ${quote(name)} in ${charge.period}`;
    return refused(cause, "Find its name with `linemeter prices`");
  }
  const own = sitePrice(book, name);
  const { price, doubt } =
    own === undefined ? printedPrice(element, book.period.first) : { price: own, doubt: undefined };
  if (price === undefined) {
    const reason = element.unpriced ?? `its prices begin on ${element.dated?.[0]?.from}`;
    const cause = `${tariffName(book.agreement)} gives no price for ${name} (${element.clause}): ${reason}`;
    return refused(cause, `Give the price under prices for ISP ${quote(charge.isp)} in the settings`);
  }
  if (element.per_mile && charge.miles === null) return refused(`${name} is priced by the mile`, "Give its miles");
  if (!element.per_mile && charge.miles !== null)
    return refused(`${name} is not priced by the mile`, "Leave miles empty");
  if (element.count === "whole" && !new Exact(charge.quantity).isInteger()) {
    return refused(`${charge.quantity} is not a whole number of ${plural(element.unit)}`, "Correct the quantity");
  }
  return { element, price: new Exact(price), doubt, isOwn: own !== undefined };
}

/** Why a charge cannot be priced in its period, if it cannot. */
export function chargeProblem(book: Rulebook, charge: Charge): Problem | undefined {
  const priced = pricing(book, charge);
  return "problem" in priced ? priced.problem : undefined;
}

/** Why the figure that prices a charge may be a misprint, if it may. */
export function priceDoubt(book: Rulebook, charge: Charge): string | undefined {
  const priced = pricing(book, charge);
  return "problem" in priced ? undefined : priced.doubt;
}

/** Throws if the element has no price, because a guess would give a wrong bill. */
export function chargeRecord(book: Rulebook, charge: Charge): BillingRecord {
  const priced = pricing(book, charge);
  if ("problem" in priced) throw new Failure(priced.problem);
  const { element, price, doubt, isOwn } = priced;
  const { miles, share } = charge;
  const given = new Exact(charge.quantity);
  const units = element.count === "begun" ? given.ceil() : given;
  const quantity = units
    .times(miles ?? 1)
    .times(share ?? 100)
    .dividedBy(100);
  const rounded = units.eq(given) ? "" : ` (${groupDigits(charge.quantity)} rounded up)`;
  const factors = [
    `${groupDigits(units.toFixed())} ${units.eq(1) ? element.unit : plural(element.unit)}${rounded}`,
    ...(miles === null ? [] : [counted(miles, "mile")]),
    ...(share === null ? [] : [`${share}%`]),
    dollars(price) + (isOwn ? ", the carrier's own price" : ""),
  ];
  return makeRecord(book, "charge", charge.line, charge.id, {
    quantity: quantity.toFixed(),
    unit: miles === null ? plural(element.unit) : `${element.unit}-miles`,
    rate: plainDollars(price),
    amount: toCents(quantity.times(price)),
    clause: element.clause,
    reference: charge.id,
    note: `${element.description}: ${factors.join(" × ")}.${doubt ? ` The price is doubtful: ${doubt}.` : ""}`,
  });
}
