// Adds up several rows of a table, such as an ONU's Ethernet ports, into one subscriber's counters.
import type { CounterSource } from "../profiles/profile.ts";
import { sourceTicks } from "../protocol.ts";
import { emptyColumn, type Stamp } from "../snmp/column.ts";
import { type CounterColumns, type Counts, countsAt } from "./counters.ts";

/** Appends a row to counters that the agent derives. */
export function addDerivedRow(to: CounterColumns, index: string, { down, up, bits, stamp }: Total): void {
  for (const [column, octets] of [
    [to.down, down],
    [to.up, up],
  ] as const) {
    column.indexes.push(index);
    column.cells.push(bits === 32 ? Number(BigInt.asUintN(32, octets)) : BigInt.asUintN(64, octets));
    column.stamps.push(stamp);
  }
}

interface Total extends Pick<Counts, "bits"> {
  down: bigint;
  up: bigint;
  stamp: Stamp;
}

/**
 * The sum is marked with the rows that went into it. When a row comes or goes, the mark changes, and the meter does not
 * take the jump for traffic.
 */
export function sumRows(
  parts: CounterColumns,
  { index_arcs, rows }: NonNullable<CounterSource["sum"]>,
): CounterColumns {
  const totals = new Map<string, Total & { members: string }>();
  for (const [at, index] of parts.down.indexes.entries()) {
    const counts = countsAt(parts, index, at);
    const arcs = index.split(".");
    if (!counts || counts.down === null || counts.up === null) continue;
    if (rows?.test(arcs.slice(index_arcs).join(".")) === false) continue;
    const key = arcs.slice(0, index_arcs).join(".");
    const total = totals.get(key);
    totals.set(key, {
      down: counts.down + (total?.down ?? 0n),
      up: counts.up + (total?.up ?? 0n),
      bits: total?.bits === 32 ? 32 : counts.bits,
      stamp: total && total.stamp.timeMs > counts.stamp.timeMs ? total.stamp : counts.stamp,
      members: `${total?.members ?? parts.down.oid} ${arcs.slice(index_arcs).join(".")}`,
    });
  }
  const whole = parts.down.whole && parts.up.whole;
  const sums: CounterColumns = {
    down: { ...emptyColumn(parts.down.oid), whole },
    up: { ...emptyColumn(parts.up.oid), whole },
    sourceTicks: (index) => sourceTicks(totals.get(index)?.members ?? ""),
  };
  // A partial walk may have ended among the last subscriber's rows.
  for (const [index, total] of [...totals].slice(0, whole ? undefined : -1)) addDerivedRow(sums, index, total);
  return sums;
}
