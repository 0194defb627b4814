// Finds one port's line health in the walked columns of its profile's MIBs.
import type { ProfileCell } from "../profiles/fields.ts";
import type { HealthMib, ReceivePower } from "../profiles/health.ts";
import type { HealthFigures } from "../protocol.ts";
import { type Column, positionOf } from "../snmp/column.ts";
import { textOf } from "../snmp/values.ts";

/** The ADSL2 and VDSL2 MIBs use this and the next number for "no value", and other devices use all ones. */
const FIRST_NO_VALUE = 2_147_483_646;

/** Each pair of figures, with the range outside which a figure is a device's own code for "no value". */
const PAIRS = [
  { key: "margin", down: "downMarginDb", up: "upMarginDb", min: -64, max: 64 },
  { key: "attenuation", down: "downAttenuationDb", up: "upAttenuationDb", min: 0, max: 127 },
  { key: "attainable", down: "downAttainableBps", up: "upAttainableBps", min: 0, max: 10e9 },
] as const;
const POWER_DBM = { min: -50, max: 10 };

const hundredths = (value: number) => Math.round(value * 100) / 100;

export interface FigureFinder {
  /** The DSL figures of the row with this index, if it has any. */
  ofLine(index: string): HealthFigures | undefined;
  retrains(index: string): number | undefined;
  receivePowerDbm(port: { index: string; name: string }): number | undefined;
}

export function findFigures(mibs: HealthMib[], columns: Column[]): FigureFinder {
  const filled = new Map(columns.filter(({ indexes }) => indexes.length > 0).map((column) => [column.oid, column]));
  // Ports are looked up in order, so a cell usually follows the last one found in its column.
  const nextPositions = new Map<ProfileCell, number>();
  const numberAt = (cell: ProfileCell | undefined, index: string) => {
    const column = cell && filled.get(cell.oid);
    if (!cell || !column) return undefined;
    const at = positionOf(column, index + cell.suffix, nextPositions.get(cell));
    if (at < 0) return undefined;
    nextPositions.set(cell, at + 1);
    const value = column.cells[at];
    return typeof value === "string" || value === undefined || value >= FIRST_NO_VALUE ? undefined : Number(value);
  };
  /** A device may fill the MIBs that a line does not use with zeros. */
  const best = (values: (number | undefined)[]) => values.find(Boolean) ?? values.find((value) => value === 0);
  const powers = mibs.flatMap(({ receive_power: power }) =>
    power && filled.has(power.oid.oid) ? [{ power, rowOf: rowFinder(power, filled) }] : [],
  );
  const sides = PAIRS.flatMap((pair) =>
    (["down", "up"] as const).map((side) => ({
      ...pair,
      field: pair[side],
      sources: mibs.flatMap((mib) => {
        const { [side]: cell, scale = 1 } = mib[pair.key] ?? {};
        return cell && filled.has(cell.oid) ? [{ cell, scale }] : [];
      }),
    })),
  ).filter(({ sources }) => sources.length > 0);
  const retrainCells = mibs.flatMap(({ retrains }) => (retrains && filled.has(retrains.oid) ? [retrains] : []));

  return {
    ofLine(index) {
      const figures: HealthFigures = {};
      for (const { key, field, sources, min, max } of sides) {
        const values = sources.map(({ cell, scale }) => (numberAt(cell, index) ?? Number.NaN) * scale);
        const value = best(values.filter((each) => each >= min && each <= max));
        if (value !== undefined) figures[field] = key === "attainable" ? Math.round(value) : hundredths(value);
      }
      return Object.values(figures).some(Boolean) ? figures : undefined;
    },
    retrains: (index) => best(retrainCells.map((cell) => numberAt(cell, index)).filter((count = -1) => count >= 0)),
    receivePowerDbm(port) {
      for (const { power, rowOf } of powers) {
        const raw = numberAt(power.oid, rowOf(port) ?? "");
        if (raw === undefined || power.no_value.includes(raw)) continue;
        const dbm = power.unit === "mW" ? 10 * Math.log10(raw * power.scale) : raw * power.scale;
        if (dbm >= POWER_DBM.min && dbm <= POWER_DBM.max) return hundredths(dbm);
      }
      return undefined;
    },
  };
}

/** Returns a function that gives the index of a port's row in the column of receive power. */
function rowFinder({ oid, ont, longer_index }: ReceivePower, columns: Map<string, Column>) {
  const ids = columns.get(ont?.column ?? "");
  const byId = new Map(ids?.indexes.map((index, at) => [textOf(ids.cells[at]), index]));
  const rows = longer_index ? (columns.get(oid.oid)?.indexes.toReversed() ?? []) : [];
  const byFirstArc = new Map(rows.map((index) => [index.replace(/\..*/, ""), index]));
  return ({ index, name }: { index: string; name: string }) => {
    const id = ont ? ont.name.exec(name)?.[1] : index;
    const row = ont?.column ? byId.get(id ?? "") : id;
    return longer_index ? byFirstArc.get(row ?? "") : row;
  };
}
