import type { Component } from "../../config/common.ts";
import type { Log } from "../../config/log.ts";
import { job } from "../job.ts";
import type { Site } from "../site.ts";
import { watchStates } from "./watch.ts";

export function outageJobs(site: Site, log: Log): Component[] {
  return [job("incidents", log, 2000, () => (watchStates(site, Date.now()) ? 0 : undefined))];
}
