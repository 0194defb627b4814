import type { Component } from "../common/components.ts";
import type { Log } from "../common/log.ts";
import { billingJobs } from "./billing/jobs.ts";
import { enforcementJobs } from "./enforcement/jobs.ts";
import { importJob } from "./imports/storing.ts";
import { noticeJobs } from "./notices/jobs.ts";
import { readingJobs } from "./readings/jobs.ts";
import { healthOf } from "./server/health/health.ts";
import { watchLedger } from "./site/job.ts";
import { safekeepingJob } from "./site/safekeeping.ts";
import type { CollectorSettings } from "./site/settings.ts";
import type { Site } from "./site/site.ts";
import { usageJobs } from "./usage/jobs.ts";
import { outageJobs } from "./usage/outages/jobs.ts";

/** All background jobs of a running collector. */
export function backgroundJobs(site: Site<CollectorSettings>, log: Log): Component[] {
  const { watcher, onChange } = watchLedger(site.ledger, log);
  return [
    ...readingJobs(site, log, onChange),
    ...usageJobs(site, log, onChange),
    ...outageJobs(site, log, onChange),
    ...billingJobs(site, log),
    ...noticeJobs(site, log, onChange, (nowMs) => healthOf(site, nowMs).concerns),
    ...enforcementJobs(site, log),
    importJob(site, log, onChange),
    safekeepingJob(site, log),
    watcher,
  ];
}
