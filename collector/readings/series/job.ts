// The background job that keeps InfluxDB in line with the ledger.
import type { Log } from "../../../common/log.ts";
import { seriesCursor } from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { feedSeries } from "./feed.ts";
import { checkForLoss, checkForRestore } from "./losses.ts";

const LOSS_CHECK_MS = 10_000;

/** Each run asks for the next at once while there is more to send. */
export function seriesWork(site: Site, settings: InfluxSettings, log: Log) {
  let [isRestoreChecked, lossCheckDue] = [false, 0];
  return async (stopping: AbortSignal) => {
    const influx = { ...settings, stopping };
    if (!isRestoreChecked) isRestoreChecked = await checkForRestore(site, influx, log, Date.now());
    if (performance.now() >= lossCheckDue && seriesCursor(site.ledger).latest) {
      await checkForLoss(site, influx, log, Date.now());
      lossCheckDue = performance.now() + LOSS_CHECK_MS;
    }
    return (await feedSeries(site, settings, log, stopping)) ? 0 : undefined;
  };
}
