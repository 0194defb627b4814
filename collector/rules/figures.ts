// Schemas for the values in tariffs and agreements. Each yields text or a small number, so that terms can be stored as
// JSON.
import type { Decimal } from "decimal.js";
import { z } from "zod";
import { refuse } from "../../common/failure.ts";
import { Exact, parseMoney } from "../../common/units.ts";
import { parsed, size } from "../../config/fields.ts";

/** Formats dollars with at least two decimals, without rounding. */
export function plainDollars(amount: Decimal): string {
  return amount.toFixed(Math.max(2, amount.decimalPlaces()));
}

export const price = parsed((text) => {
  const amount = parseMoney(text);
  return amount.isNegative() ? refuse(text, "is below zero", "Write a price such as 70.42") : plainDollars(amount);
});

export const bytes = size.transform(String);

export function parsePercent(text: string): string {
  const digits = /^(\d{1,3}(?:\.\d{1,6})?)\s*%$/.exec(text.trim())?.[1];
  if (digits !== undefined && Number(digits) <= 100) return new Exact(digits).toFixed();
  return refuse(text, "is not a percentage", "Write a value from 0% to 100%, including the % sign");
}

export const percent = parsed(parsePercent);

export const percentile = parsed((text) => {
  const digits = /^(\d{1,3}(?:\.\d{1,3})?)\s*(?:%|th)?$/.exec(text.trim())?.[1];
  if (digits !== undefined && Number(digits) >= 50 && Number(digits) <= 100) return new Exact(digits).toFixed();
  return refuse(text, "is not a percentile", "Write a number from 50 to 100, such as 95");
});

export const days = parsed((text) => {
  if (/^\d{1,3}(\.\d{1,6})?$/.test(text.trim())) return new Exact(text.trim()).toFixed();
  return refuse(text, "is not a number of days", "Write a number such as 0.2 or 30");
});

/** The name of a service or an element in a tariff. */
export const itemName = z.string().regex(/^[a-z0-9][a-z0-9.-]{0,59}$/, "use lower-case letters, digits and hyphens");

export const NO_TERM = "month-to-month";

export function parseTerm(text: string): string {
  const words = text.trim().toLowerCase().replace(/\s+/g, "-");
  if (words === NO_TERM || /^[1-9]\d?-(year|month)s?$/.test(words)) return words.replace(/s$/, "");
  return refuse(text, "is not a term", "Write month-to-month, or a length such as 1-year, 3-year or 18-month");
}

export const term = parsed(parseTerm);

export function monthsOf(name: string): number {
  return name === NO_TERM ? 1 : Number.parseInt(name, 10) * (name.endsWith("year") ? 12 : 1);
}
