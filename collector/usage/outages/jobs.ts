import type { Component } from "../../../common/components.ts";
import type { Log } from "../../../common/log.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { job, type OnChange } from "../../site/job.ts";
import type { Site } from "../../site/site.ts";
import { watchStates } from "./watch.ts";

export function outageJobs(site: Site, log: Log, onChange: OnChange): Component[] {
  return [onChange(job("incidents", log, MINUTE_MS, () => (watchStates(site, Date.now()) ? 0 : undefined)))];
}
