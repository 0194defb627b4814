import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { job } from "../site/job.ts";
import { liftLapsed } from "./lifting.ts";
import type { EnforcingSite } from "./policy.ts";
import { runEnforcement } from "./run.ts";

/** Runs take a small share of a core, however many lines are over. */
const PAUSE_FOR_A_LINE_MS = 5;

/** Both run with enforcement off too, since switching it off must lift what it did. */
export function enforcementJobs(site: EnforcingSite, log: Log): Component[] {
  const { every } = site.settings.enforcement;
  return [
    job("enforcement", log, every, async (stopping) => {
      const lines = await runEnforcement(site, Date.now, stopping);
      return Math.max(every, lines * PAUSE_FOR_A_LINE_MS);
    }),
    job("lifting", log, every, (stopping) => liftLapsed(site, Date.now, stopping)),
  ];
}
