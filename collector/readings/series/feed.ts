// Feeds InfluxDB from the ledger. The cursor moves only after a write, which is safe because a repeated point
// overwrites itself.
import type { Log } from "../../../common/log.ts";
import { portName } from "../../ledger/ports.ts";
import {
  openSeriesCursor,
  readUnsent,
  rewindSeriesCursor,
  type SeriesCursor,
  updateSeriesCursor,
} from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { type Influx, InfluxFailure, isMissingDatabase, targetOf, tryCreatingDatabase } from "./influx.ts";
import { replaceOutdated } from "./outdated.ts";
import { healthLines, readingLines } from "./points.ts";
import { sendPoints } from "./send.ts";
import { readingTagger } from "./tags.ts";

/** InfluxDB 3 answers one write a second, and takes up to 10 MiB in each. This is about 3 MB. */
const BATCH_POINTS = 20_000;

/** Makes one deletion or sends one batch. Returns false if there was nothing to do, or if `stopping` aborted it. */
export async function feedSeries(
  site: Site,
  settings: InfluxSettings,
  log: Log,
  stopping?: AbortSignal,
): Promise<boolean> {
  const { ledger } = site;
  const influx = { ...settings, stopping };
  const open = () => openSeriesCursor(ledger, targetOf(influx), Date.now());
  const step = async () => (await replaceOutdated(site, influx, log, open())) || sendBatch(site, influx, log, open());
  try {
    return await step().catch(async (error) => {
      if (!isMissingDatabase(error)) throw error;
      if (open().latest) rewindSeriesCursor(ledger);
      await tryCreatingDatabase(influx);
      return step();
    });
  } catch (error) {
    if (stopping?.aborted) return false;
    const cursor = open();
    if (error instanceof InfluxFailure && error.reply !== cursor.rejection) {
      updateSeriesCursor(ledger, cursor, { rejection: error.reply });
    }
    throw error;
  }
}

async function sendBatch(site: Site, influx: Influx, log: Log, cursor: SeriesCursor): Promise<boolean> {
  const { ledger } = site;
  const tagsOf = readingTagger(site);
  let [lines, { latest }] = ["", cursor];
  const next = readUnsent(ledger, cursor, BATCH_POINTS, {
    readings(readings) {
      lines += readingLines(tagsOf, readings);
      const last = readings.at(-1);
      if (last) latest = { ...portName(ledger, last.portId), timeMs: last.timeMs };
    },
    health(samples) {
      lines += healthLines(site, samples);
    },
  });
  if (!next) return false;
  await sendPoints(ledger, influx, log, lines);
  updateSeriesCursor(ledger, cursor, { ...next, latest, rejection: undefined });
  return true;
}
