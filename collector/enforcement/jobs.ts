import type { Component } from "../../config/common.ts";
import type { Log } from "../../config/log.ts";
import type { CollectorSettings } from "../settings.ts";
import type { Site } from "../site.ts";

export function enforcementJobs(_site: Site<CollectorSettings>, _log: Log): Component[] {
  return [];
}
