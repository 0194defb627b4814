// Feeds InfluxDB the line health in the ledger. It starts again whenever the feed of readings does.
import type { IPoint } from "influx";
import type { Log } from "../../../common/log.ts";
import { type HealthSample, healthSamplesAfter } from "../../ledger/line-health.ts";
import { readMark, writeMark } from "../../ledger/marks.ts";
import { seriesCursor } from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";
import type { Site } from "../../site/site.ts";
import { sendBatch } from "./feed.ts";
import { targetOf } from "./influx.ts";
import { lineTagger } from "./points.ts";

const MARK = "series.health-cursor";
/** Each has up to 64 samples. */
const BATCH_ROWS = 24;

/** Sends one batch. Returns false if there was nothing to send, or if `stopping` aborted the write. */
export async function feedLineHealth(
  site: Site,
  influx: InfluxSettings,
  log: Log,
  stopping?: AbortSignal,
): Promise<boolean> {
  const { ledger } = site;
  const cursor = seriesCursor(ledger, targetOf(influx));
  const feed = `${seriesCursor(ledger).round} ${cursor.target}`;
  const sent: { feed: string; lastId: number } | null = JSON.parse(readMark(ledger, MARK) ?? "null");
  const unsent = healthSamplesAfter(ledger, sent?.feed === feed ? sent.lastId : 0, BATCH_ROWS);
  if (!unsent) return false;
  const taggers = new Map<string, ReturnType<typeof lineTagger>>();
  const points = unsent.samples.map(({ device, port, sample }): IPoint => {
    const tagsOf = taggers.get(device) ?? lineTagger(site, device);
    taggers.set(device, tagsOf);
    const { timeMs } = sample;
    return { measurement: "line_health", tags: tagsOf(port, timeMs), fields: fieldsOf(sample), timestamp: timeMs };
  });
  const save = () => writeMark(ledger, MARK, JSON.stringify({ feed, lastId: unsent.lastId }));
  return sendBatch(site, influx, log, { cursor, points, save }, stopping);
}

function fieldsOf(sample: HealthSample): Record<string, number> {
  const fields = {
    down_margin_db: sample.downMarginDb,
    up_margin_db: sample.upMarginDb,
    down_attenuation_db: sample.downAttenuationDb,
    up_attenuation_db: sample.upAttenuationDb,
    down_attainable_bps: sample.downAttainableBps,
    up_attainable_bps: sample.upAttainableBps,
    retrains: sample.retrains,
    receive_power_dbm: sample.receivePowerDbm,
    drops: sample.droppedMs && 1,
  };
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
}
