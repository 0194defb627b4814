import type { Log } from "../common/log.ts";
import type { Component } from "../config/settings.ts";
import { billingJobs } from "./billing/jobs.ts";
import { enforcementJobs } from "./enforcement/jobs.ts";
import { noticeJobs } from "./notices/jobs.ts";
import { readingJobs } from "./readings/jobs.ts";
import { watchLedger } from "./site/job.ts";
import type { CollectorSettings } from "./site/settings.ts";
import type { Site } from "./site/site.ts";
import { usageJobs } from "./usage/jobs.ts";
import { outageJobs } from "./usage/outages/jobs.ts";

/** Everything that a running collector does unasked. */
export function backgroundJobs(site: Site<CollectorSettings>, log: Log): Component[] {
  const { watcher, onChange } = watchLedger(site.ledger, log);
  const parts = [readingJobs, usageJobs, outageJobs, billingJobs, noticeJobs, enforcementJobs];
  return [...parts.flatMap((jobsOf) => jobsOf(site, log, onChange)), watcher];
}
