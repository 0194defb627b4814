// Groups the columns of a table's walk by their role.
import { counterColumns, mainSource, ownStatusColumn, packetColumns } from "../profiles/columns.ts";
import type { CounterSource, Profile, StatusColumn } from "../profiles/profile.ts";
import { sourceTicks } from "../protocol.ts";
import { type Column, cellAt, emptyColumn, indexesOf, type Walk } from "../snmp/column.ts";
import { numberOf } from "../snmp/values.ts";
import type { CounterColumns } from "./counters.ts";
import { sumRows } from "./sums.ts";

/** What decides which of a table's columns are read. */
export interface ColumnChoice {
  profile: Profile;
  /** The profile's status columns, best first. */
  statuses: StatusColumn[];
  absent: Set<string>;
  /** Columns that no port needed in the last poll. They are skipped until a port needs them. */
  skipped: Set<string>;
  walksPackets: boolean;
}

export interface Columns {
  find(oid: string): Column;
  names: Column[];
  wide: CounterColumns;
  narrow: CounterColumns | undefined;
  /** The profile's `other_counters`. */
  others: CounterColumns[];
  /** In the order of the table's `statuses`. */
  statuses: Column[];
  discontinuity: Column | undefined;
}

/** The columns that this poll reads of the table. */
export function neededColumns({ profile, absent, skipped, walksPackets }: ColumnChoice): string[] {
  const all = [...counterColumns(profile), ...(walksPackets ? packetColumns(profile) : [])];
  return all.filter((oid) => !absent.has(oid) && !skipped.has(oid));
}

/** A column that was not walked counts as complete only if the device lacks it. Bins are left for `readBins`. */
export function columnsOf({ profile, absent, statuses }: ColumnChoice, walk: Walk): Columns {
  const find = (oid: string) =>
    walk.columns.find((column) => column.oid === oid) ?? { ...emptyColumn(oid), whole: absent.has(oid) };
  const pair = ({ down, up }: { down: string; up: string }) => ({ down: find(down), up: find(up) });
  const { names = [], counters32, other_counters = [], discontinuity, encoding, counter_bits } = profile;

  function countersOf(source: CounterSource, more: Partial<CounterColumns>): CounterColumns {
    const { enabled, sum } = source;
    const switches = enabled && find(enabled.oid);
    const isOff = (index: string) => {
      const code = numberOf(cellAt(switches, index));
      return code !== null && !enabled?.values.includes(code);
    };
    const columns = { ...pair(source), encoding: source.encoding, isOff: enabled && isOff, ...more };
    return sum ? sumRows(columns, sum) : columns;
  }

  return {
    find,
    names: names.map(find),
    wide: countersOf(mainSource(profile), { bits: counter_bits }),
    narrow: counters32 && { ...pair(counters32), encoding, textBits: 32 },
    others: other_counters.map((source) => countersOf(source, { sourceTicks: () => sourceTicks(source.down) })),
    statuses: statuses.map(({ oid }) => find(oid)),
    discontinuity: discontinuity === undefined ? undefined : find(discontinuity),
  };
}

/** Every row that any of the ports' columns has, in order. */
export function portIndexes({ profile }: ColumnChoice, { find, names, wide, narrow, others }: Columns): string[] {
  const status = ownStatusColumn(profile);
  const counters = [wide, ...(narrow ? [narrow] : []), ...others].flatMap(({ down, up }) => [down, up]);
  return indexesOf([...names, ...counters, ...(status ? [find(status)] : [])]);
}
