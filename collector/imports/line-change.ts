import { type BondedPort, withPortsBonded } from "../inventory/bonded.ts";
import type { LineChange } from "../inventory/line-changes.ts";
import type { Line } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { readCircuitValues } from "./circuit.ts";
import { readLine } from "./kinds/lines.ts";
import { readFields, type TypedFields } from "./typed.ts";
import { day } from "./values/dates.ts";
import { price, speed } from "./values/figures.ts";
import { name, port } from "./values/names.ts";
import type { Parser } from "./values/value.ts";

export interface TypedLineChange extends Pick<LineChange, "moved" | "resume" | "bonded"> {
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

function readBondedPorts(site: Site, typed: BondedPort[]): BondedPort[] {
  return typed.map((each) =>
    readFields(site, { ...each }, (row) => {
      const [device, found] = [row.may("device", name), row.need("port", port)];
      return found === undefined ? undefined : { device: device ?? undefined, port: found };
    }),
  );
}

/** Reads a line with one span from a command's flags or a request's fields. */
export function readTypedLine(site: Site, fields: TypedFields, bonded: BondedPort[] = []): Line {
  const line = readFields(site, fields, readLine);
  return { ...line, spans: line.spans.map((span) => withPortsBonded(span, readBondedPorts(site, bonded))) };
}

/** Reads a change to a line from a command's flags or a request's fields. */
export function readLineChange(site: Site, typed: TypedLineChange): LineChange {
  const bonded = typed.bonded && readBondedPorts(site, typed.bonded);
  return readFields(site, { ...typed, bonded: undefined }, (row) => {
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
    return from ? { from, values: Object.fromEntries(values), circuit, bonded, moved, resume } : undefined;
  });
}
