// What the routes that change lines, orders, outages and adjustments share.
import { randomBytes } from "node:crypto";
import type { Row } from "../../../imports/row.ts";
import { readTyped } from "../../../imports/typed.ts";
import type { Parser } from "../../../imports/values/value.ts";
import { type Withdrawal, withdrawEntry } from "../../../inventory/withdrawal.ts";
import { refreshLines } from "../../../usage/summary.ts";
import type { Context } from "../call.ts";

/** The board's job sees to more, in slices. */
const MOST_REFRESHED_AT_ONCE = 100;

type Typed = Record<string, string | boolean | null | undefined>;

/** Reads a body's fields as the cells of a file are read. */
export function fromFields<Value>(
  { site, nowMs }: Context,
  fields: Typed,
  read: (row: Row) => Value | undefined,
): Value {
  const cells = Object.entries(fields).map(([column, value]) => [column, value?.toString()]);
  return readTyped(site, Object.fromEntries(cells), read, nowMs);
}

export function fromField<Value>(call: Context, name: string, text: string, parser: Parser<Value>): Value {
  return fromFields(call, { [name]: text }, (row) => row.need(name, parser));
}

/** Random, so that an id says nothing of how many others there are. */
export function freshId(noun: string): string {
  return `${noun}-${randomBytes(6).toString("hex")}`;
}

/** Makes a change and updates the board in one transaction, so that the next list shows it. */
export function changing<Result>(
  { site, nowMs }: Context,
  change: () => Result,
  linesOf: (result: Result) => (string | null)[],
): Result {
  return site.ledger.write(() => {
    const result = change();
    const lines = new Set(linesOf(result).filter((line) => line !== null));
    if (lines.size <= MOST_REFRESHED_AT_ONCE) refreshLines(site, lines, nowMs);
    return result;
  });
}

export function withdrawing(call: Context, withdrawal: Withdrawal) {
  const take = () => withdrawEntry(call.site, withdrawal, call.author);
  return { withdrawn: changing(call, take, (all) => all.map(({ line }) => line)) };
}
