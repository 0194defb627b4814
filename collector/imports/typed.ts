// Values typed into a command or a form are read as a file's cells are.
import { Failure } from "../../common/failure.ts";
import type { Site } from "../site/site.ts";
import { Row } from "./row.ts";
import { DayOrder } from "./values/day-order.ts";
import type { Parser } from "./values/value.ts";

/** Text by the name of its column. */
export type Fields = Record<string, string | undefined>;

export type TypedFields = Record<string, string | boolean | null | undefined>;

/**
 * Reads a command's flags or a request's fields, each named as its column. `read` is `readLine`, `readOrder` or the
 * like. Each problem's place is the column's name.
 */
export function readFields<Value>(site: Site, fields: TypedFields, read: (row: Row) => Value | undefined): Value {
  const nowMs = Date.now();
  const dayOrder = new DayOrder(site.settings.date_order);
  const headings = new Map(Object.keys(fields).map((column, index) => [column, { index }]));
  const cells = Object.values(fields).map((value) => value?.toString() ?? "");
  const attempt = () => {
    const row = new Row({ site, nowMs, dayOrder, typed: true }, headings, { at: 0, cells });
    return { value: read(row), problems: row.problems };
  };
  const first = attempt();
  const { value, problems } = dayOrder.misread() ? attempt() : first;
  problems.push(...dayOrder.undecided().map(({ at: _, ...problem }) => problem));
  if (value === undefined || problems.length > 0) throw new Failure(problems);
  return value;
}

/** Reads one value. If it is left out, the result is undefined; if it is given, it must not be empty. */
export function readField<Value>(site: Site, name: string, text: string, parser: Parser<Value>): Value;
export function readField<Value>(
  site: Site,
  name: string,
  text: string | undefined,
  parser: Parser<Value>,
): Value | undefined;
export function readField<Value>(site: Site, name: string, text: string | undefined, parser: Parser<Value>) {
  return text === undefined ? undefined : readFields(site, { [name]: text }, (row) => row.need(name, parser));
}
