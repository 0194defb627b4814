import type { Component } from "../../config/common.ts";
import type { Log } from "../../config/log.ts";
import { HOUR_MS, MINUTE_MS } from "../../config/units.ts";
import { job } from "../job.ts";
import { feedSeries } from "../series/feed.ts";
import type { SeriesSite } from "../series/lag.ts";
import { applyRetention, archiveReadings } from "./upkeep.ts";

export function readingJobs(site: SeriesSite, log: Log): Component[] {
  const { influx } = site.settings;
  const jobs = [
    job("archive", log, MINUTE_MS, (stopping) => archiveReadings(site, Date.now(), stopping)),
    job("retention", log, 6 * HOUR_MS, (stopping) => applyRetention(site, Date.now(), stopping)),
  ];
  if (!influx) return jobs;
  return [
    ...jobs,
    job("series", log, 2000, async (stopping) => ((await feedSeries(site, influx, log, stopping)) ? 0 : 1000)),
  ];
}
