import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { job } from "../site/job.ts";
import { liftLapsed } from "./lifting.ts";
import type { EnforcingSite } from "./policy.ts";
import { runEnforcement } from "./run.ts";

/** The pause between runs grows with the number of lines, so that enforcement uses only a small share of a core. */
const PAUSE_PER_LINE_MS = 5;

/** Both jobs run even when enforcement is off, because switching it off must lift the existing restrictions. */
export function enforcementJobs(site: EnforcingSite, log: Log): Component[] {
  const { every } = site.settings.enforcement;
  return [
    job("enforcement", log, every, async (stopping) => {
      const lines = await runEnforcement(site, Date.now, stopping);
      return Math.max(every, lines * PAUSE_PER_LINE_MS);
    }),
    job("lifting", log, every, (stopping) => liftLapsed(site, Date.now, stopping)),
  ];
}
