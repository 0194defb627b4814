// Reads the columns that make a line a dedicated circuit.
import { refuse } from "../../common/failure.ts";
import { airlineMiles } from "../rules/circuits.ts";
import type { Circuit } from "../rules/facts.ts";
import { NO_TERM, parseTerm } from "../rules/figures.ts";
import { CIRCUIT_COLUMNS } from "../site/sections/imports.ts";
import type { Row } from "./row.ts";
import { count, miles } from "./values/figures.ts";
import { itemName } from "./values/names.ts";
import type { Parser } from "./values/value.ts";

const DEFAULTS = { term: NO_TERM, miles: 0, ends: null, terminations: 2, package: 1 };

const ends: Parser<Pick<Circuit, "ends" | "miles">> = (text) => {
  const found = /^(\d{1,5})[\s,]+(\d{1,5})\s*\/\s*(\d{1,5})[\s,]+(\d{1,5})$/.exec(text);
  if (!found) refuse(text, "is not two pairs of V and H coordinates", "Write them as 4000 1300 / 4030 1340");
  const [, v1 = 0, h1 = 0, v2 = 0, h2 = 0] = found.map(Number);
  return { ends: `${v1} ${h1} / ${v2} ${h2}`, miles: airlineMiles({ v: v1, h: h1 }, { v: v2, h: h2 }) };
};

const upToAThousand = count(1000);
const oneOrMore: Parser<number> = (text, context) =>
  upToAThousand(text, context) || refuse(text, "is too few", "Write 1 or more");

/** The values that the row gives, apart from the service. */
export function readCircuitValues(row: Row): Partial<Circuit> {
  const [given, measured] = [row.may("miles", miles), row.may("ends", ends)];
  if (measured && typeof given === "number" && given !== measured.miles) {
    const cause = `this is ${given}, but the ends are ${measured.miles} miles apart`;
    row.problems.push({ place: "miles", cause, remedy: "Give miles or ends, and leave the other empty" });
  }
  const values = Object.entries({
    term: row.may("term", parseTerm),
    terminations: row.may("terminations", oneOrMore),
    package: row.may("package", oneOrMore),
  }).filter(([, value]) => value !== null);
  const mileage = measured ?? (typeof given === "number" && { miles: given, ends: null });
  return { ...Object.fromEntries(values), ...mileage };
}

export function filledCircuitColumns(row: Row): string[] {
  return CIRCUIT_COLUMNS.filter((column) => row.has(column));
}

/**
 * Undefined for a line that is no circuit. Billing systems export columns named `service`, `term` and `package` for
 * broadband lines too, so a file's row with a port is a circuit only under a tariff that prices circuits.
 */
export function readCircuit(row: Row, isp: string | undefined): Circuit | undefined {
  const { site, typed } = row.file;
  if (!row.has("service")) {
    for (const place of typed ? filledCircuitColumns(row) : []) {
      row.problems.push({ place, cause: "only a circuit has this", remedy: "Give its service too, or leave this out" });
    }
    return undefined;
  }
  const pricesCircuits = site.isps.get(isp ?? "")?.terms.stages.some(({ tariff }) => tariff.circuits);
  if (!typed && !pricesCircuits && row.has("device")) return undefined;
  const service = row.need("service", itemName);
  return service === undefined ? undefined : { service, ...DEFAULTS, ...readCircuitValues(row) };
}
