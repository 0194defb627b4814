// Finds out that InfluxDB has lost points, or that the ledger has been put back to an earlier time, by reading points back.
import type { Log } from "../../../common/log.ts";
import { findPort, portRecord } from "../../ledger/ports.ts";
import { portReadings } from "../../ledger/readings.ts";
import {
  noteRestoreForSeries,
  openSeriesCursor,
  rewindSeriesCursor,
  type SentPoint,
  seriesCursor,
  updateSeriesCursor,
} from "../../ledger/series-cursor.ts";
import { deletionsDueSinceMs, type Stretch } from "../../ledger/series-deletions.ts";
import type { Site } from "../../site/site.ts";
import { type Influx, InfluxFailure, isMissingDatabase, lacksInfluxQL, selectPoints, targetOf } from "./influx.ts";
import { checkForRestart } from "./victoria-metrics.ts";

async function hasPoint(influx: Influx, point: SentPoint, stretch?: Stretch): Promise<boolean> {
  try {
    const during = stretch ?? { firstMs: point.timeMs, lastMs: point.timeMs };
    return (await selectPoints(influx, ["down_bytes"], point, during, 1)).length > 0;
  } catch (error) {
    if (isMissingDatabase(error)) return false;
    throw error;
  }
}

/**
 * Has everything sent again if the server no longer shows a point that it once did. A server that never shows any, such
 * as a relay, is left alone.
 */
export async function checkForLoss({ ledger }: Site, influx: Influx, log: Log, nowMs: number): Promise<void> {
  const cursor = openSeriesCursor(ledger, targetOf(influx), nowMs);
  const { latest, confirmed } = cursor;
  try {
    // The later point is looked up first, so that a loss between the two queries is not missed.
    const isNew = latest && JSON.stringify(latest) !== JSON.stringify(confirmed) && (await hasPoint(influx, latest));
    if (confirmed && !(await hasPoint(influx, confirmed))) {
      log.warn("InfluxDB has lost points, so it is being filled again from the ledger");
      rewindSeriesCursor(ledger);
    } else if (isNew) updateSeriesCursor(ledger, cursor, { confirmed: latest });
  } catch (error) {
    if (lacksInfluxQL(error)) await checkForRestart(ledger, influx, log, cursor, nowMs);
    // A server that cannot be read may still take writes, and the feed reports one that does not.
    else if (!(error instanceof InfluxFailure)) throw error;
  }
}

/**
 * Notices a ledger that was put back without `linemeter restore`: the server then has a later point than the ledger has
 * for the same port. Returns false if the server could not be reached.
 */
export async function checkForRestore({ ledger }: Site, influx: Influx, log: Log, nowMs: number): Promise<boolean> {
  const cursor = seriesCursor(ledger, targetOf(influx));
  const { latest } = cursor;
  const key = latest && findPort(ledger, latest);
  if (!key || deletionsDueSinceMs(ledger, cursor) !== undefined) return true;
  const lastHeld = portReadings(ledger, key, latest.timeMs, Number.MAX_SAFE_INTEGER).at(-1);
  const lastMs = Math.max(latest.timeMs, lastHeld?.timeMs ?? 0, portRecord(ledger, key.portId).prunedMs ?? 0);
  try {
    if (await hasPoint(influx, latest, { firstMs: lastMs + 1, lastMs: nowMs })) {
      log.warn("InfluxDB has later points than the ledger, so its points are being replaced");
      noteRestoreForSeries(ledger, nowMs);
    }
    return true;
  } catch (error) {
    if (!(error instanceof InfluxFailure)) throw error;
    return error.reply !== undefined;
  }
}
