// Marks counters that do not come from a port's usual columns: a sum of rows, a total of bins, or a maker's own table.
// The mark is a discontinuity time in the last three hours of the 497 days that one can hold.
const MARKS = 2 ** 20;
const FIRST_MARK = 2 ** 32 - 1 - MARKS;

/** The discontinuity time that marks the counters with this description. */
export function sourceTicks(description: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < description.length; at++) hash = Math.imul(hash ^ description.charCodeAt(at), 0x01000193);
  return FIRST_MARK + (((hash >>> 20) ^ hash) & (MARKS - 1));
}

/** Whether two readings of a port come from different counters, so that their difference is not traffic. */
export function countsOtherSource(fromTicks: number | null, toTicks: number | null): boolean {
  return fromTicks !== toTicks && ((fromTicks ?? 0) >= FIRST_MARK || (toTicks ?? 0) >= FIRST_MARK);
}
