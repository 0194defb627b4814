// Lifts restrictions that are no longer justified.
import { setImmediate as nextTurn } from "node:timers/promises";
import { quote } from "../../common/failure.ts";
import { findExemption } from "../ledger/enforcement.ts";
import { findMeasure, LIVE_STATES, type Measure, measuresIn } from "../ledger/measures.ts";
import { raiseNocNotice } from "../notices/raise.ts";
import { OVERDUE_MS } from "./concerns.ts";
import type { EnforcingSite } from "./policy.ts";
import { BATCH_LINES } from "./run.ts";
import { byPolicy, cancelOrLift } from "./steps.ts";
import { reevaluate } from "./verdict.ts";

/** New metering doubts are not a reason to lift, because the restriction itself may have caused them. */
function reasonToLift(site: EnforcingSite, measure: Measure, nowMs: number): string | undefined {
  const verdict = reevaluate(site, measure, nowMs);
  if (typeof verdict === "string") return verdict;
  if (verdict.policy.mode === "dry-run") return "Enforcement was switched off.";
  return findExemption(site.ledger, measure.line) && "The line is exempt.";
}

function alertIfOverdue(site: EnforcingSite, measure: Measure, nowMs: number): void {
  const { id, line, agent, device, port, replaced, untilMs } = measure;
  if (nowMs - untilMs < OVERDUE_MS) return;
  const text = `Agent ${quote(agent ?? "")} has not restored port ${quote(port)} of device ${quote(device)}.`;
  const byHand = `restore the port by hand${replaced ? ` (${replaced})` : ""}`;
  const remedy = `Bring the agent and the device back, or ${byHand} and run \`linemeter enforcement lift ${id} --by-hand\``;
  const notice = { kind: "lift-overdue", key: id, line, reference: id, text, remedy };
  raiseNocNotice(site, { ...notice, severity: "fault" }, nowMs);
}

export async function liftLapsed(site: EnforcingSite, clock = Date.now, stopping?: AbortSignal): Promise<void> {
  for (const page of measuresIn(site.ledger, LIVE_STATES, BATCH_LINES)) {
    if (stopping?.aborted) return;
    const nowMs = clock();
    site.ledger.write(() => {
      // Read each measure again under the lock, because a command may have changed it since the page was read.
      for (const measure of page.map(({ id }) => findMeasure(site.ledger, id))) {
        if (measure?.endedMs !== null) continue;
        if (measure.state === "lifting") alertIfOverdue(site, measure, nowMs);
        const cause = measure.state !== "lifting" && reasonToLift(site, measure, nowMs);
        if (cause) cancelOrLift(site, measure, cause, byPolicy(nowMs));
      }
    });
    await nextTurn();
  }
}
