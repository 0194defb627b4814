// Starts and ends trial mode, and accounts for the notices that it has held back.
import { Failure } from "../../common/failure.ts";
import type { Alarm } from "../ledger/alarms.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { noteBulkChange } from "../ledger/readings.ts";
import {
  countHeldNotices,
  type HeldNotices,
  isInTrial,
  releaseHeldNotices,
  setTrialSince,
  trialSinceMs,
} from "../ledger/trial-mode.ts";
import type { Site } from "../site/site.ts";
import { NOTICE_EXPIRY_MS } from "./notice.ts";

export interface Trial {
  /** Null unless the site is in trial mode. */
  sinceMs: number | null;
  held: HeldNotices[];
}

export function trialOf({ ledger }: Site, nowMs: number): Trial {
  const sinceMs = trialSinceMs(ledger);
  return {
    sinceMs,
    held: sinceMs === null ? [] : countHeldNotices(ledger, { sinceMs, nowMs, expiryMs: NOTICE_EXPIRY_MS }),
  };
}

/** A trial that is forgotten would leave ISPs unwarned, so it is a concern for as long as it lasts. */
export function trialConcerns({ ledger }: Site): Alarm[] {
  const cause = "The site is in trial mode: ISPs are sent nothing, and nobody is restricted";
  const remedy = "Run `linemeter trial end` once you trust the figures";
  return isInTrial(ledger) ? [{ kind: "trial-mode", subject: "site", severity: "warning", cause, remedy }] : [];
}

/** A repeat changes nothing. */
export function startTrial({ ledger }: Site, reason: string, author: Author): void {
  ledger.write(() => {
    if (isInTrial(ledger)) return;
    setTrialSince(ledger, author.nowMs);
    audit(ledger, author, { action: "trial.started", subject: "site", reason });
  });
}

/** Returns the notices that were held. The audit trail keeps their counts too. */
export function endTrial(
  site: Site,
  { reason, discard = false }: { reason: string; discard?: boolean },
  author: Author,
): HeldNotices[] {
  const { ledger } = site;
  const { nowMs } = author;
  return ledger.write(() => {
    const { sinceMs, held } = trialOf(site, nowMs);
    if (sinceMs === null)
      throw new Failure({ cause: "the site is not in trial mode", remedy: "There is nothing to end" }, "conflict");
    releaseHeldNotices(ledger, { sinceMs, nowMs, expiryMs: NOTICE_EXPIRY_MS }, discard);
    setTrialSince(ledger, null);
    // This refreshes every line's standing at once, which raises again the warnings that are still true.
    noteBulkChange(ledger);
    audit(ledger, author, {
      action: "trial.ended",
      subject: "site",
      reason,
      before: { sinceMs },
      after: { held, discard },
    });
    return held;
  });
}
