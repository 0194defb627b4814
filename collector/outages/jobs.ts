import type { Component } from "../../config/common.ts";
import type { Log } from "../../config/log.ts";
import { MINUTE_MS } from "../../config/units.ts";
import { job, type OnChange } from "../job.ts";
import type { Site } from "../site.ts";
import { watchStates } from "./watch.ts";

export function outageJobs(site: Site, log: Log, onChange: OnChange): Component[] {
  return [onChange(job("incidents", log, MINUTE_MS, () => (watchStates(site, Date.now()) ? 0 : undefined)))];
}
