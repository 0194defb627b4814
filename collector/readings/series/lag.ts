// How far InfluxDB is behind the ledger, and what it has refused.
import { type Author, audit } from "../../ledger/audit.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { readMark, writeMark } from "../../ledger/marks.ts";
import { REFUSALS_MARK, rewindSeriesCursor, seriesCursor, unsentSinceMs } from "../../ledger/series-cursor.ts";
import { deletionsDueSinceMs } from "../../ledger/series-deletions.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { targetOf } from "./influx.ts";

export type SeriesSite = Site<Site["settings"] & { influx?: InfluxSettings }>;

/** Writes that the server accepted only in part. Their readings are still in the ledger. */
interface Refusals {
  writes: number;
  lastMs: number;
  cause: string;
}

export interface SeriesLag {
  url: string;
  /** How long the oldest unsent reading or correction has waited; 0 when there is none. */
  lagMs: number;
  /** Why the server turned down the last request, if it did. */
  rejection: string | null;
  /** Remains set until everything is sent again. */
  refused: Refusals | null;
}

/** Null when InfluxDB is not configured. */
export function seriesLag({ ledger, settings: { influx } }: SeriesSite, nowMs: number): SeriesLag | null {
  if (!influx) return null;
  const cursor = seriesCursor(ledger, targetOf(influx));
  const sinceMs = Math.min(unsentSinceMs(ledger, cursor) ?? nowMs, deletionsDueSinceMs(ledger, cursor) ?? nowMs, nowMs);
  return { url: influx.url, lagMs: nowMs - sinceMs, rejection: cursor.rejection ?? null, refused: refusals(ledger) };
}

function refusals(ledger: Ledger): Refusals | null {
  return JSON.parse(readMark(ledger, REFUSALS_MARK) ?? "null");
}

/** Records a refused write, and returns the number of them so far. */
export function recordRefusal(ledger: Ledger, cause: string, nowMs: number): number {
  const writes = (refusals(ledger)?.writes ?? 0) + 1;
  writeMark(ledger, REFUSALS_MARK, JSON.stringify({ writes, lastMs: nowMs, cause } satisfies Refusals));
  return writes;
}

/** Rewinds the cursor, so that the collector sends every reading still in the ledger again. */
export function resendSeries(ledger: Ledger, author: Author): void {
  ledger.write(() => {
    rewindSeriesCursor(ledger);
    audit(ledger, author, { action: "series.resent", subject: seriesCursor(ledger).target });
  });
}
