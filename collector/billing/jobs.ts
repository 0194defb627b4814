import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS, MINUTE_MS } from "../../common/units.ts";
import { isRenamedAway } from "../ledger/renames.ts";
import { isClockInDoubt } from "../readings/clock-jumps.ts";
import { job } from "../site/job.ts";
import type { CollectorSettings } from "../site/settings.ts";
import type { Site } from "../site/site.ts";
import { advanceDue, closeUnlessHeld, type Due, exportStatement, exportsDue, periodsDue } from "./automatic.ts";
import { ispsBilled } from "./statements.ts";

/** How often a held period is reviewed again. A review reads every line, so it is too slow to run each minute. */
const REVIEW_EVERY_MS = HOUR_MS;

export function billingJobs(site: Site<CollectorSettings>, log: Log): Component[] {
  if (!site.settings.closing.automatic) return [];
  const run = automaticClosing(site, log);
  return [job("closing", log, MINUTE_MS, (stopping) => run(Date.now(), stopping))];
}

/** Returns the job's callback. An error for one ISP is thrown only after the other ISPs have been processed. */
export function automaticClosing(site: Site, log: Log): (nowMs: number, stopping?: AbortSignal) => Promise<void> {
  const heldUntil = new Map<string, number>();

  async function close(due: Due, nowMs: number, stopping?: AbortSignal): Promise<void> {
    const about = { isp: due.isp.id, period: due.period.name, part: due.part };
    const key = JSON.stringify(about);
    if (nowMs < (heldUntil.get(key) ?? 0)) return;
    const outcome = await closeUnlessHeld(site, due, nowMs, stopping);
    if ("closed" in outcome) {
      for (const { totals } of outcome.closed)
        log.info(
          { ...about, records: totals.count, amount: totals.amount },
          due.part ? "billed a period in advance" : "closed a period",
        );
      return;
    }
    const message = "a period needs review before it closes; see `linemeter close --dry-run`";
    if (outcome.reasonChanged || !heldUntil.has(key)) log.warn({ ...about, waitingFor: outcome.waitingFor }, message);
    heldUntil.set(key, nowMs + REVIEW_EVERY_MS);
  }

  return async (nowMs, stopping) => {
    if (isClockInDoubt(site.ledger, nowMs)) return;
    const failures: unknown[] = [];
    const keep = (error: unknown) => failures.push(error);
    for (const id of ispsBilled(site)) {
      // Until the settings have its new id, a renamed ISP would seem to have months that were never closed.
      if (isRenamedAway(site.ledger, id)) continue;
      const isp = site.isps.get(id);
      for (const due of isp ? periodsDue(site, isp, nowMs) : []) await close(due, nowMs, stopping).catch(keep);
      for (const statement of exportsDue(site, id)) {
        const coming = advanceDue(site, statement);
        if (coming) await close(coming, nowMs, stopping).catch(keep);
        // The month's bill is one file, so it waits for the charges in advance.
        if (advanceDue(site, statement)) continue;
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
