// Reads a row's counters, and chooses, port by port, between the 64-bit and the 32-bit ones.
import { type Column, covers, positionOf, type Stamp } from "../snmp/column.ts";
import { counterIn, type Encoding, ONES_32, octetsOf, type Value } from "../snmp/values.ts";

/** Switching width loses one interval's traffic, so 64-bit counters that have worked may fail this many polls first. */
const GRACE_POLLS = 2;

export interface CounterColumns {
  down: Column;
  up: Column;
  encoding?: Encoding;
  /** The width at which the counters wrap, if it is not that of their type. */
  bits?: 32;
  /** The width of counters that come as text, if it is not 64. */
  textBits?: 32;
  /** Whether the device has been told not to count this row. */
  isOff?(index: string): boolean;
  /** The discontinuity time that marks counters which are not the port's usual ones. */
  sourceTicks?(index: string): number;
}

export interface Counts {
  down: bigint | null;
  up: bigint | null;
  bits: 32 | 64;
  stamp: Stamp;
  /** Whether the device has a cell for both directions. */
  paired: boolean;
}

export interface Width {
  bits: 32 | 64 | null;
  gracePolls: number;
}

/** What shows whether a port's 64-bit counters stand still while the 32-bit ones count. */
export interface StillWatch {
  /** The low bits of the last 64-bit values, if there were any. A bigint for each port would make garbage collection slow. */
  lastDown: number | null;
  lastUp: number | null;
  wideIsStuck: boolean;
  movingPolls: number;
  check: Record<`${"wide" | "narrow"}${"Down" | "Up"}` | "differences" | "pollsLeft", number> | null;
}

/** Returns undefined if the walk ended before this row, and null if the row has no such counters. */
export function countsAt(columns: CounterColumns, index: string, guess: number): Counts | null | undefined {
  const { down, up } = columns;
  const downAt = positionOf(down, index, guess);
  const upAt = positionOf(up, index, guess);
  if ((downAt < 0 && !covers(down, index)) || (upAt < 0 && !covers(up, index))) return undefined;
  const downStamp = down.stamps[downAt];
  const upStamp = up.stamps[upAt];
  const stamp = downStamp && upStamp && upStamp.timeMs > downStamp.timeMs ? upStamp : (downStamp ?? upStamp);
  if (!stamp || columns.isOff?.(index)) return null;
  const downCell = asNumber(down.cells[downAt], columns);
  const upCell = asNumber(up.cells[upAt], columns);
  const isUnknown = downCell === undefined && upCell === undefined;
  const isWide = typeof downCell === "bigint" || typeof upCell === "bigint" || (isUnknown && !columns.textBits);
  const paired = downAt >= 0 && upAt >= 0;
  return { down: octetsOf(downCell), up: octetsOf(upCell), bits: isWide ? 64 : 32, stamp, paired };
}

/** A 64-bit counter as a bigint, and a 32-bit one as a number. */
function asNumber(cell: Value | undefined, { encoding, bits, textBits }: CounterColumns): bigint | number | undefined {
  const value = typeof cell === "string" ? counterIn(cell, encoding, textBits ?? 64) : cell;
  return bits && typeof value === "bigint" ? Number(value & BigInt(ONES_32)) : value;
}

/** Whether both counters exist and at least one is above zero. If so, the other width need not be read. */
export function areCounting(counts: Counts | null): boolean {
  return counts?.paired === true && Boolean(counts.down || counts.up);
}

export function use64Bit(wide: Counts, width: Width): Counts {
  width.bits = wide.bits;
  width.gracePolls = GRACE_POLLS;
  return wide;
}

/** Chooses the counters for a port whose 64-bit counters are missing, all ones or both 0. */
export function chooseCounts(wide: Counts | null, narrow: Counts | null, width: Width): Counts | null {
  if (!narrow) return wide;
  const wideIsIdle = wide?.paired === true && (wide.down !== null || wide.up !== null);
  if (wideIsIdle && !narrow.down && !narrow.up && width.bits !== 32) return wide;
  if (wide && !wide.paired && !narrow.paired) return wide;
  if (width.gracePolls > 0) {
    width.gracePolls--;
    return wide ?? { ...narrow, down: null, up: null, bits: 64 };
  }
  width.bits = narrow.bits;
  return narrow;
}
