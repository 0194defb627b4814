import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { job } from "../site/job.ts";
import type { CollectorSettings } from "../site/settings.ts";
import type { Site } from "../site/site.ts";
import { closeUnlessHeld, exportStatement, exportsDue, periodsDue } from "./automatic.ts";
import type { IspPeriod } from "./close.ts";
import { ispsBilled } from "./statements.ts";

/** A review reads every line, so a period that is held up is looked at again only this often. */
const REVIEW_EVERY_MS = HOUR_MS;

export function billingJobs(site: Site<CollectorSettings>, log: Log): Component[] {
  if (!site.settings.closing.automatic) return [];
  const run = automaticClosing(site, log);
  return [job("closing", log, MINUTE_MS, (stopping) => run(Date.now(), stopping))];
}

/** Gives the job's work. One ISP's failure is thrown only when the others have had their turn. */
export function automaticClosing(site: Site, log: Log): (nowMs: number, stopping?: AbortSignal) => Promise<void> {
  const heldUntil = new Map<string, number>();

  async function close(due: IspPeriod, nowMs: number, stopping?: AbortSignal): Promise<void> {
    const about = { isp: due.isp.id, period: due.period.name };
    const key = JSON.stringify(about);
    if (nowMs < (heldUntil.get(key) ?? 0)) return;
    const outcome = await closeUnlessHeld(site, due, nowMs, stopping);
    if ("closed" in outcome) {
      for (const { totals } of outcome.closed)
        log.info({ ...about, records: totals.count, amount: totals.amount }, "closed a period");
      return;
    }
    const message = "a period needs review before it closes; see `linemeter close --dry-run`";
    if (outcome.isNews || !heldUntil.has(key)) log.warn({ ...about, waitingFor: outcome.waitingFor }, message);
    heldUntil.set(key, nowMs + REVIEW_EVERY_MS);
  }

  return async (nowMs, stopping) => {
    const failures: unknown[] = [];
    const keep = (error: unknown) => failures.push(error);
    for (const id of ispsBilled(site)) {
      const isp = site.isps.get(id);
      for (const due of isp ? periodsDue(site, isp, nowMs) : []) await close(due, nowMs, stopping).catch(keep);
      for (const statement of exportsDue(site, id)) {
        await exportStatement(site, statement, nowMs, stopping).then(
          (files) => log.info({ files }, "wrote an export"),
          keep,
        );
      }
      if (stopping?.aborted) return;
    }
    if (failures.length > 0) throw failures[0];
  };
}
