// In trial mode a site meters and prices, but ISPs are sent nothing, nobody is restricted, and nothing closes by itself.
import type { Fate } from "../rules/notice.ts";
import type { Ledger } from "./ledger.ts";
import { deleteMark, readMark, writeMark } from "./marks.ts";

const MARK = "trial.since";

/** Null unless the site is in trial mode. */
export function trialSinceMs(ledger: Ledger): number | null {
  const mark = readMark(ledger, MARK);
  return mark === undefined ? null : Number(mark);
}

export function isInTrial(ledger: Ledger): boolean {
  return trialSinceMs(ledger) !== null;
}

export function setTrialSince(ledger: Ledger, sinceMs: number | null): void {
  if (sinceMs === null) deleteMark(ledger, MARK);
  else writeMark(ledger, MARK, String(sinceMs));
}

export interface HeldQuery {
  sinceMs: number;
  nowMs: number;
  /** How long a notice waits if it has no deadline of its own. Time in trial mode is not counted against that. */
  expiryMs: number;
}

export interface HeldNotices {
  isp: string;
  kind: string;
  fate: Fate;
  count: number;
}

const HELD = "digest IS NULL AND isp IS NOT NULL AND lapses_ms > @sinceMs";
const FATE = `CASE WHEN kind IN ('threshold', 'projection') THEN iif(lapses_ms > @nowMs, 'renewed', 'expired')
  WHEN lapses_ms > @nowMs OR lapses_ms = raised_ms + @expiryMs THEN 'sent' ELSE 'expired' END`;

export function countHeldNotices(ledger: Ledger, query: HeldQuery): HeldNotices[] {
  const select = `SELECT isp, kind, ${FATE} AS fate, count(*) AS count FROM notices WHERE ${HELD} GROUP BY 1, 2, 3`;
  return ledger.sql<HeldNotices>(select).all(query);
}

/** With `discard`, the notices that would be sent expire instead. */
export function releaseHeldNotices(ledger: Ledger, query: HeldQuery, discard: boolean): void {
  ledger.sql(`DELETE FROM notices WHERE ${HELD} AND ${FATE} = 'renewed'`).run(query);
  const lapsesMs = discard
    ? "min(lapses_ms, @nowMs)"
    : "iif(lapses_ms = raised_ms + @expiryMs, @nowMs + @expiryMs, lapses_ms)";
  ledger.sql(`UPDATE notices SET lapses_ms = ${lapsesMs} WHERE ${HELD} AND ${FATE} = 'sent'`).run(query);
}
