// Decisions by staff: approving, rejecting or lifting a measure, and exempting a line.
import { Failure, quote } from "../../common/failure.ts";
import { lineNamed } from "../inventory/lines.ts";
import { type Author, audit } from "../ledger/audit.ts";
import { deleteExemption, type Exemption, findExemption, putExemption } from "../ledger/enforcement.ts";
import { ispOfLine } from "../ledger/inventory.ts";
import { type Measure, measuresIn, openMeasureOf } from "../ledger/measures.ts";
import type { Site } from "../site/site.ts";
import { BRAKED, brakeOf } from "./brake.ts";
import { measureNamed } from "./listing.ts";
import { placeOrder } from "./ordering.ts";
import { finishLifting } from "./outcomes.ts";
import type { EnforcingSite } from "./policy.ts";
import { advance, cancelOrLift } from "./steps.ts";
import { reevaluate } from "./verdict.ts";

function wrongState({ id, state }: Measure, remedy: string): Failure {
  return new Failure({ cause: `${id} is ${state === "dry-run" ? "a dry run" : state}`, remedy }, "conflict");
}

/** The reason why a proposal can no longer be carried out as proposed, or undefined if it can. */
function approvalObstacle(site: EnforcingSite, measure: Measure, nowMs: number): string | undefined {
  const verdict = reevaluate(site, measure, nowMs);
  if (typeof verdict === "string") return verdict;
  const { obstacle, policy, plan } = verdict;
  if (obstacle) return obstacle.reason;
  if (brakeOf(site)) return BRAKED.reason;
  if (policy.mode === "dry-run") return "Enforcement is now a dry run.";
  if (plan.shuts && !measure.shuts) return "The action now shuts the port.";
  if ((plan.orderBytes ?? 0n) < (measure.orderBytes ?? 0n)) return "Less capacity can be ordered than was proposed.";
  return undefined;
}

/** An order is placed at once, at the proposed size. A restriction is sent in the next reply to its agent. */
export function approveMeasure(site: EnforcingSite, id: string, author: Author): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.state !== "proposed") throw wrongState(measure, "Only a proposed measure can be approved");
    const objection = approvalObstacle(site, measure, author.nowMs);
    if (objection) {
      const remedy = "It will be proposed again if it comes due";
      throw new Failure({ cause: `${id} cannot be approved now. ${objection}`, remedy }, "conflict");
    }
    const approved = { ...measure, approvedBy: author.actor };
    if (measure.kind === "order") return placeOrder(site, approved, author);
    return advance(site, approved, "queued", "It is approved.", author);
  });
}

/** Rejects a measure that has not been sent to an agent. The line is spared for the rest of the period. */
export function rejectMeasure(site: Site, id: string, reason: string, author: Author): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.endedMs !== null) throw wrongState(measure, "There is nothing left to reject");
    if (measure.agent !== null) throw wrongState(measure, "Lift it instead");
    return advance(site, { ...measure, overruled: true }, "rejected", reason, author);
  });
}

/**
 * Asks the agent to restore the port, and spares the line for the rest of the period. With `byHand`, staff have already
 * restored the port, so the measure ends without waiting for the agent.
 */
export function liftRestriction(site: Site, id: string, reason: string, author: Author, byHand = false): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.endedMs !== null) throw wrongState(measure, "There is nothing left to lift");
    if (measure.agent === null) throw wrongState(measure, "No port is restricted yet, so reject it instead");
    const overruled = { ...measure, overruled: true };
    return byHand ? finishLifting(site, overruled, reason, author) : cancelOrLift(site, overruled, reason, author);
  });
}

/** Lifts every restriction, or every one of an ISP, and returns the count. */
export function liftAll(site: Site, reason: string, author: Author, isp?: string): number {
  return site.ledger.write(() => {
    const all = [...measuresIn(site.ledger, ["sent", "applied"], 1000)].flat();
    const chosen = all.filter((measure) => measure.isp === (isp ?? measure.isp));
    for (const { id } of chosen) liftRestriction(site, id, reason, author);
    return chosen.length;
  });
}

/** Exempts a line from all enforcement until the exemption is ended, and lifts any restriction on it. */
export function exemptLine(site: Site, line: string, reason: string, author: Author): Exemption {
  const { ledger } = site;
  return ledger.write(() => {
    const { isp } = lineNamed(site, line);
    const before = findExemption(ledger, line);
    if (before?.reason === reason) return before;
    const after = { line, reason, actor: author.actor, sinceMs: author.nowMs };
    putExemption(ledger, after);
    audit(ledger, author, { action: `exemption.${before ? "changed" : "added"}`, subject: line, isp, line, reason });
    const open = openMeasureOf(ledger, line);
    if (open && open.state !== "lifting") cancelOrLift(site, open, "The line is exempt.", author);
    return after;
  });
}

export function endExemption({ ledger }: Site, line: string, author: Author): void {
  ledger.write(() => {
    const before = findExemption(ledger, line);
    const remedy = "See `linemeter enforcement exemptions`";
    if (!before) throw new Failure({ cause: `line ${quote(line)} is not exempt`, remedy }, "missing");
    deleteExemption(ledger, line);
    audit(ledger, author, { action: "exemption.withdrawn", subject: line, isp: ispOfLine(ledger, line), line, before });
  });
}
