// What has been learned of one device's faults, so that later polls avoid them.
import type { SnmpFault } from "./fault.ts";

/** A request that fails is tried at the next poll, and then ever less often, down to one poll in this many. */
const MAX_RETRY_POLLS = 8;

export interface Failing {
  fault: SnmpFault;
  /** The polls between tries, and those left until the next. */
  everyPolls: number;
  pollsLeft: number;
}

/** A row after which a column cannot be walked. */
export interface Obstacle extends Failing {
  /** The number of rows before it, so that a GETBULK can stop short of it. */
  rows: number;
  /** The index after which the walk can go on, or null if there is none. */
  resumeAfter: string | null;
}

/** What GET has shown of the rows that a walk of one column leaves out. */
export interface Omissions {
  /** Whether any of them has had a value. */
  hasValues: boolean;
  /** How many were left out when a sample of them was last tried. */
  sampledAt: number;
  empty: Set<string>;
}

export interface Quirks {
  /** The most rows to ask for in one request. At 1, GETNEXT replaces GETBULK. */
  maxRepeats: number;
  bulkHasWorked: boolean;
  /** When to test whether the device answers GETBULK at all, and whether it failed the last test. */
  bulkTestMs: number;
  ignoresBulk: boolean;
  refusesUptime: boolean;
  /** By column, and then by the index before the obstacle. */
  obstacles: Map<string, Map<string, Obstacle>>;
  /** By the cell's OID. */
  badCells: Map<string, Failing>;
  omissions: Map<string, Omissions>;
  unordered: Set<string>;
  /** A sentence for the operator on each thing that had to be done, by topic. */
  notes: Map<string, string>;
}

export function noQuirks(): Quirks {
  return {
    maxRepeats: Number.POSITIVE_INFINITY,
    bulkHasWorked: false,
    bulkTestMs: 0,
    ignoresBulk: false,
    refusesUptime: false,
    obstacles: new Map(),
    badCells: new Map(),
    omissions: new Map(),
    unordered: new Set(),
    notes: new Map(),
  };
}

/** Forgets the faults that nothing else would try again, in case they were temporary. */
export function forgetOldQuirks(quirks: Quirks): void {
  quirks.maxRepeats = Number.POSITIVE_INFINITY;
  quirks.refusesUptime = false;
  quirks.omissions.clear();
}

export function limitRepeats(quirks: Quirks, repeats: number): void {
  quirks.maxRepeats = Math.max(1, Math.floor(repeats));
  if (quirks.maxRepeats === 1) noteNoBulk(quirks);
  else
    quirks.notes.set("bulk size", `Its larger GETBULK requests fail, so ${quirks.maxRepeats} rows are read at a time.`);
}

export function noteNoBulk(quirks: Quirks): void {
  quirks.notes.set("bulk", "Its GETBULK does not work, so it is read with GETNEXT, which is slower.");
}

export function failedAgain(fault: SnmpFault, before?: Failing): Failing {
  const everyPolls = before ? Math.min(2 * before.everyPolls, MAX_RETRY_POLLS) : 1;
  return { fault, everyPolls, pollsLeft: everyPolls };
}

/** Counts one poll, and says whether the request is to be tried in it. */
export function isDueAgain(failing: Failing): boolean {
  return --failing.pollsLeft <= 0;
}
