// Parsers for counters, speeds, sizes and money.

import type { Decimal } from "decimal.js";
import { Failure, quote, refuse } from "../../../common/failure.ts";
import { Exact, groupDigits, parseMoney, parseSize, parseSpeed } from "../../../common/units.ts";
import { parsePercent } from "../../rules/figures.ts";
import type { Context, Parser } from "./value.ts";

/** A spreadsheet keeps this many digits of a number, and turns the rest into zeros. */
const DIGITS_KEPT = 15;
const GROUPED = /^[1-9]\d{0,2}(?:([,\s'’])\d{3}(?:\1\d{3})*|(?:\.\d{3}){2,})(?=(?:\.0+)?$)/;

const SCIENTIFIC = /^(-?\d)(?:[.,](\d+))?E([-+]?\d\d?)$/i;

/** Expands scientific notation such as 1.2345E+03. Refuses it unless it has every digit down to `places` decimals. */
function expandScientific(text: string, places: number): string {
  const [, first, rest = "", exponent] = SCIENTIFIC.exec(text) ?? [];
  if (first === undefined) return text;
  if (rest.length - Number(exponent) < places || Number(exponent) >= DIGITS_KEPT) refuseRounded(text);
  return new Exact(`${first}.${rest}e${exponent}`).toFixed();
}

function refuseRounded(text: string): never {
  const remedy = "Export it again with the column as text, without saving it from a spreadsheet in between";
  refuse(text, "has been rounded by a spreadsheet, and its last digits are lost", remedy);
}

/** Parses an exact whole number from 0 through `max`. With `mayBeRound`, a value such as 1E+09 is accepted as exact. */
export function whole(max: bigint, mayBeRound = false): Parser<bigint> {
  return (text, { type }) => {
    let digits = text;
    if (!/^\d+$/.test(digits)) {
      digits = expandScientific(text, mayBeRound ? -DIGITS_KEPT : 0)
        .replace(GROUPED, (groups) => groups.replace(/\D/g, ""))
        .replace(/[.,]00?$/, "");
      if (!/^\d+$/.test(digits)) refuse(text, "is not a whole number", "Write digits only");
    }
    if (type === "number" && digits.length > DIGITS_KEPT) refuseRounded(text);
    const figure = BigInt(digits);
    if (figure > max) refuse(text, "is too large", `It can be at most ${groupDigits(max)}`);
    return figure;
  };
}

/** Normalizes unambiguous decimal and thousands separators, as in `1,5`, `1.234,50` and `1 500`. */
function normalizeSeparators(text: string, { file, type }: Context): string {
  if (type === "number" || SCIENTIFIC.test(text)) return text;
  if (file.commaMayBeDecimal && /^[^\d$]*[1-9]\d{0,2}[.,]\d{3}(?![\d.,])/.test(text)) {
    const cause = "has a mark that may part thousands or decimals, in a file with semicolons";
    refuse(text, cause, "Write it without the mark, in a smaller unit if need be");
  }
  return text
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "")
    .replace(/(?<![\d.,])(\d+|\d{1,3}(?:\.\d{3})+),(\d\d?)(?![\d.,])/, (_, units: string, decimals: string) => {
      return `${units.replaceAll(".", "")}.${decimals}`;
    });
}

/**
 * Makes a parser for a quantity with a unit. Results are cached, since a file repeats the same few speeds and prices.
 */
function quantityParser<Value>(parse: (text: string) => Value, units: RegExp): Parser<Value> {
  const known = new Map<string, Value>();
  const parser: Parser<Value> = (text, context) => {
    const plain =
      normalizeSeparators(text, context) + (context.unit && /^[\d\s.,]+$/.test(text) ? ` ${context.unit}` : "");
    try {
      const value = known.get(plain) ?? parse(plain);
      if (known.size < 1000) known.set(plain, value);
      return value;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      // Quote the cell as it appears in the file, not in its normalized form.
      throw new Failure(
        error.problems.map((it) => ({ ...it, cause: it.cause.replace(quote(plain), () => quote(text)) })),
      );
    }
  };
  return Object.assign(parser, { units });
}

export const speed = quantityParser(parseSpeed, /^[kmgt]?(bps|b\/s|bits?\/s)$/i);
export const size = quantityParser(parseSize, /^[kmgt]?(b|bytes)$/i);
export const money = quantityParser((text) => parseMoney(expandScientific(text, 2)), /^(\$|usd)$/i);

export const price: Parser<Decimal> = (text, context) => {
  const amount = money(text, context);
  return amount.isNegative() ? refuse(text, "is below zero", "Enter a credit as an adjustment") : amount;
};
price.units = money.units;

/** Parses a number that is not negative and may have decimals, such as a sum of minutes. */
export const quantity: Parser<Decimal> = (text, context) => {
  const plain = expandScientific(normalizeSeparators(text, context), 0);
  if (!/^(?=\.?\d)(\d{0,12}|[1-9]\d{0,2}(,\d{3}){1,3})(\.\d{1,20})?$/.test(plain)) {
    refuse(text, "is not a quantity", "Write a number from 0 to under a trillion, such as 12 or 1,250.5");
  }
  return new Exact(plain.replaceAll(",", ""));
};

/** A workbook stores a cell that shows 25% as the number 0.25. */
export const percentage: Parser<string> = (text, context) =>
  context.type === "number" && Number(text) <= 1
    ? parsePercent(`${new Exact(text).times(100).toDecimalPlaces(6).toFixed()}%`)
    : parsePercent(normalizeSeparators(text, context));

const MAX_MILES = 10_000;

/** A fraction of a mile counts as a whole one (EarthLink 4.4.3). */
export const miles: Parser<number> = (text, context) => {
  const whole = quantity(text, context).ceil().toNumber();
  return whole <= MAX_MILES ? whole : refuse(text, "is too far", `It can be at most ${groupDigits(MAX_MILES)} miles`);
};

/** Like `whole`, but returns a number. `max` must be a safe integer. */
export function count(max: number, mayBeRound = false): Parser<number> {
  const exact = whole(BigInt(max), mayBeRound);
  return (text, context) => Number(exact(text, context));
}

/** The number that the ledger gave to something. */
export const serialNumber = count(Number.MAX_SAFE_INTEGER);
