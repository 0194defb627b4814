// Values typed into a command or a form are read as a file's cells are.
import { Failure } from "../../common/failure.ts";
import type { Site } from "../site/site.ts";
import { Row } from "./row.ts";
import { DayOrder } from "./values/day-order.ts";

/** Text by the name of its column. */
export type Fields = Record<string, string | undefined>;

/** `read` is `readLine`, `readOrder` or the like. Each problem's place is the column's name. */
export function readTyped<Value>(
  site: Site,
  fields: Fields,
  read: (row: Row) => Value | undefined,
  nowMs: number,
): Value {
  const dayOrder = new DayOrder(site.settings.date_order);
  const headings = new Map(Object.keys(fields).map((column, index) => [column, { index }]));
  const cells = Object.values(fields).map((text) => text ?? "");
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
