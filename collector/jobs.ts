import type { Component } from "../config/common.ts";
import type { Log } from "../config/log.ts";
import { billingJobs } from "./billing/jobs.ts";
import { enforcementJobs } from "./enforcement/jobs.ts";
import { watchLedger } from "./job.ts";
import { noticeJobs } from "./notices/jobs.ts";
import { outageJobs } from "./outages/jobs.ts";
import { readingJobs } from "./readings/jobs.ts";
import type { CollectorSettings } from "./settings.ts";
import type { Site } from "./site.ts";
import { usageJobs } from "./usage/jobs.ts";

/** Everything that a running collector does unasked. */
export function backgroundJobs(site: Site<CollectorSettings>, log: Log): Component[] {
  const { watcher, onChange } = watchLedger(site.ledger, log);
  const parts = [readingJobs, usageJobs, outageJobs, billingJobs, noticeJobs, enforcementJobs];
  return [...parts.flatMap((jobsOf) => jobsOf(site, log, onChange)), watcher];
}
