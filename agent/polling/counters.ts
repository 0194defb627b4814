// Chooses, port by port, between the 64-bit and the 32-bit counters.
import { type Column, covers, positionOf, type Stamp } from "../snmp/column.ts";
import { octetsOf } from "../snmp/values.ts";

/** Switching width loses one interval's traffic, so 64-bit counters that have worked may fail this many polls first. */
const GRACE_POLLS = 2;

export interface CounterColumns {
  down: Column;
  up: Column;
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

/** Returns undefined if the walk ended before this row, and null if the row has no such counters. */
export function countsAt({ down, up }: CounterColumns, index: string, guess: number): Counts | null | undefined {
  const downAt = positionOf(down, index, guess);
  const upAt = positionOf(up, index, guess);
  if ((downAt < 0 && !covers(down, index)) || (upAt < 0 && !covers(up, index))) return undefined;
  const downCell = down.cells[downAt];
  const downStamp = down.stamps[downAt];
  const upCell = up.cells[upAt];
  const upStamp = up.stamps[upAt];
  const stamp = downStamp && upStamp && upStamp.timeMs > downStamp.timeMs ? upStamp : (downStamp ?? upStamp);
  if (!stamp) return null;
  const bits = typeof downCell === "bigint" || typeof upCell === "bigint" ? 64 : 32;
  return { down: octetsOf(downCell), up: octetsOf(upCell), bits, stamp, paired: downAt >= 0 && upAt >= 0 };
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
