import { Failure } from "../../common/failure.ts";
import type { Ledger } from "./ledger.ts";
import { readMark, writeMark } from "./marks.ts";

function canonical(zone: string): string {
  return new Intl.DateTimeFormat("en-US", { timeZone: zone }).resolvedOptions().timeZone;
}

/** The time zone by which the ledger keeps days. Undefined until it holds any. */
export function fixedTimezone(ledger: Ledger): string | undefined {
  return readMark(ledger, "timezone");
}

/**
 * Refuses a change of time zone. Usage is stored by local day, so a change would silently move bytes between periods.
 */
export function checkTimezone(ledger: Ledger, zone: string, settingsFile?: string): void {
  const fixed = fixedTimezone(ledger);
  if (fixed === undefined || fixed === zone || canonical(fixed) === canonical(zone)) return;
  throw new Failure(
    {
      place: settingsFile && `${settingsFile}: timezone`,
      cause: `the ledger keeps usage by days in ${fixed}, so the time zone cannot change to ${zone}`,
      remedy: `Set timezone back to ${fixed}, or start a new data_dir`,
    },
    "conflict",
  );
}

/**
 * Records the time zone on first use, and checks it afterwards. Call in any transaction that stores data by local day.
 */
export function fixTimezone(ledger: Ledger, zone: string): void {
  if (fixedTimezone(ledger) === undefined) writeMark(ledger, "timezone", zone);
  else checkTimezone(ledger, zone);
}
