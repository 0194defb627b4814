// Prices a dedicated circuit from a tariff's tables of terminations and mileage.
import type { Decimal } from "decimal.js";
import { type Problem, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { type Stage, tariffName } from "./agreement.ts";
import type { Circuit } from "./facts.ts";
import { monthsOf } from "./figures.ts";
import { counted, dollars } from "./wording.ts";

export interface Coordinates {
  v: number;
  h: number;
}

/** Airline miles by the V and H method, which rounds up twice (EarthLink 2.10.2.B). */
export function airlineMiles(from: Coordinates, to: Coordinates): number {
  return Math.ceil(Math.sqrt(Math.ceil(((from.v - to.v) ** 2 + (from.h - to.h) ** 2) / 10)));
}

/** An amount, with the clause and the arithmetic that give it. */
export interface CircuitCharge {
  amount: Decimal;
  clause: string;
  working: string;
}

type Priced = Pick<Stage, "tariff" | "agreement">;

function tableOf({ tariff: { circuits = {} }, agreement }: Priced, circuit: Circuit) {
  const names = Object.keys(circuits);
  const service = names.includes(circuit.service) ? circuits[circuit.service] : undefined;
  if (!service) {
    const remedy = names.length > 0 ? `Use one of ${names.join(", ")}` : "Give the line a monthly_charge";
    return { cause: `${tariffName(agreement)} prices no service ${quote(circuit.service)}`, remedy };
  }
  const prices = service.prices.find((row) => row.package === circuit.package);
  if (prices) return { clause: service.clause, prices };
  return {
    cause: `${tariffName(agreement)} prices no package of ${circuit.package} for ${circuit.service}`,
    remedy: `Use one of ${service.prices.map((row) => row.package).join(", ")}`,
  };
}

/** Terms match by their length, so `3-year` finds the price for `36-month`. */
function forTerm(prices: Record<string, string>, term: string): string | undefined {
  return Object.entries(prices).find(([name]) => monthsOf(name) === monthsOf(term))?.[1];
}

export function circuitMonthly(stage: Priced, circuit: Circuit): CircuitCharge | Problem {
  const table = tableOf(stage, circuit);
  if (!table.prices) return table;
  const { service, term, miles, terminations } = circuit;
  const { termination, mileage_termination, mile } = table.prices;
  const parts: [number, string, Record<string, string>][] = [[terminations, "termination", termination]];
  if (miles > 0 && Object.keys(mileage_termination).length > 0) {
    parts.push([terminations, "mileage termination", mileage_termination]);
  }
  if (miles > 0) parts.push([miles, "mile", mile]);
  let amount = new Exact(0);
  const working: string[] = [];
  for (const [count, noun, prices] of parts) {
    const price = forTerm(prices, term);
    if (price === undefined) {
      const terms = Object.keys(prices).join(", ");
      return {
        cause: `${tariffName(stage.agreement)} has no ${term} price for a ${noun} of ${service}`,
        remedy: terms ? `Use one of the terms ${terms}, or give the line a monthly_charge` : "Give it a monthly_charge",
      };
    }
    amount = amount.plus(new Exact(price).times(count));
    working.push(`${counted(count, noun)} × ${dollars(new Exact(price))}`);
  }
  const order = circuit.package > 1 ? ` in an order of ${circuit.package}` : "";
  return { amount, clause: table.clause, working: `the ${term} ${service} rate${order}: ${working.join(" + ")}` };
}

export function circuitInstallation(stage: Priced, circuit: Circuit): CircuitCharge | Problem {
  const table = tableOf(stage, circuit);
  if (!table.prices) return table;
  const price = new Exact(table.prices.installation);
  const working = `${counted(circuit.terminations, "termination")} × ${dollars(price)}`;
  return { amount: price.times(circuit.terminations), clause: table.clause, working };
}
