import type { LineChange } from "../inventory/line-changes.ts";
import type { Site } from "../site/site.ts";
import { readCircuitValues } from "./circuit.ts";
import { readFields } from "./typed.ts";
import { day } from "./values/dates.ts";
import { price, speed } from "./values/figures.ts";
import { name, port } from "./values/names.ts";
import type { Parser } from "./values/value.ts";

export interface TypedLineChange extends Pick<LineChange, "moved" | "resume"> {
  from: string;
  device?: string;
  port?: string;
  down?: string;
  up?: string;
  term?: string;
  miles?: string;
  ends?: string;
  terminations?: string;
  package?: string;
  /** Null, an empty text or `none` returns the line to the tariff's rate. */
  monthly_charge?: string | null;
}

/** Reads a change to a line from a command's flags or a request's fields. */
export function readLineChange(site: Site, typed: TypedLineChange): LineChange {
  return readFields(site, { ...typed }, (row) => {
    const ifGiven = <Value>(column: keyof TypedLineChange, parser: Parser<Value>) =>
      typed[column] === undefined ? undefined : row.need(column, parser);
    const values = Object.entries({
      device: ifGiven("device", name),
      port: ifGiven("port", port),
      downBps: ifGiven("down", speed),
      upBps: ifGiven("up", speed),
      monthlyCharge: typed.monthly_charge === undefined ? undefined : row.may("monthly_charge", price),
    }).filter(([, value]) => value !== undefined);
    const from = row.need("from", day);
    const [circuit, { moved, resume }] = [readCircuitValues(row), typed];
    return from ? { from, values: Object.fromEntries(values), circuit, moved, resume } : undefined;
  });
}
