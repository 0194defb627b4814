import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { job, type OnChange } from "../site/job.ts";
import { feedSeries } from "./series/feed.ts";
import type { SeriesSite } from "./series/lag.ts";
import { applyRetention, archiveReadings } from "./upkeep.ts";

const SERIES_RETRY_MS = 2000;

export function readingJobs(site: SeriesSite, log: Log, onChange: OnChange): Component[] {
  const { influx } = site.settings;
  const jobs = [
    job("archive", log, 5 * MINUTE_MS, (stopping) => archiveReadings(site, Date.now(), stopping)),
    job("retention", log, 6 * HOUR_MS, (stopping) => applyRetention(site, Date.now(), stopping)),
  ];
  if (!influx) return jobs;
  const feed = async (stopping: AbortSignal) => ((await feedSeries(site, influx, log, stopping)) ? 0 : MINUTE_MS);
  return [...jobs, onChange(job("series", log, SERIES_RETRY_MS, feed))];
}
