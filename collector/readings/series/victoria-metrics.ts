// VictoriaMetrics acknowledges a write from memory, so a crash loses its last few seconds. It cannot answer InfluxQL,
// but its metrics say when it started and how it is set up.
import type { Log } from "../../../common/log.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { positionOf, type SeriesCursor, updateSeriesCursor } from "../../ledger/series-cursor.ts";
import { type Influx, InfluxFailure, readMetrics } from "./influx.ts";

/** Many times the few seconds that it takes to put a write on disk. */
const ON_DISK_AFTER_MS = MINUTE_MS;

/** Undefined for any other server, or one that does not show its metrics. */
export async function describeVictoriaMetrics(influx: Influx) {
  const metrics = await readMetrics(influx).catch((error) => {
    if (error instanceof InfluxFailure) return "";
    throw error;
  });
  const seconds = /^vm_app_uptime_seconds (\d+)/m.exec(metrics)?.[1];
  if (seconds === undefined) return undefined;
  return {
    uptimeMs: Number(seconds) * 1000,
    keepsRepeats: /^flag\{name="dedup.minScrapeInterval", ?value="0s"/m.test(metrics),
    keepsOneMonth: /^flag\{name="retentionPeriod", ?value="1M?"/m.test(metrics),
  };
}

/** After the server has restarted, has the points of its last minute or two sent again. */
export async function checkForRestart(ledger: Ledger, influx: Influx, log: Log, cursor: SeriesCursor, nowMs: number) {
  const { onDisk, soonOnDisk } = cursor;
  const here = { position: positionOf(cursor), atMs: nowMs };
  const server = await describeVictoriaMetrics(influx);
  // Without deduplication, points that survived would count twice. `check` warns of that.
  if (!server || server.keepsRepeats || !onDisk) return;
  if (nowMs - server.uptimeMs > onDisk.atMs) {
    log.info("VictoriaMetrics has restarted, so the last points before that are being sent again");
    const again = { ...onDisk.position, onDisk: { ...onDisk, atMs: nowMs }, soonOnDisk: undefined };
    updateSeriesCursor(ledger, cursor, again);
  } else if (!soonOnDisk || nowMs - soonOnDisk.atMs >= ON_DISK_AFTER_MS) {
    updateSeriesCursor(ledger, cursor, { onDisk: soonOnDisk ?? onDisk, soonOnDisk: here });
  }
}
