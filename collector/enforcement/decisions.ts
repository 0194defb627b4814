// What people decide: to approve, reject or lift a measure, and to exempt a line.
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
import { advance, callOff } from "./steps.ts";
import { judgeAgain } from "./verdict.ts";

function wrongState({ id, state }: Measure, remedy: string): Failure {
  return new Failure({ cause: `${id} is ${state === "dry-run" ? "a dry run" : state}`, remedy }, "conflict");
}

/** Why a proposal cannot be carried out as it was put, if it cannot. */
function objectionTo(site: EnforcingSite, measure: Measure, nowMs: number): string | undefined {
  const verdict = judgeAgain(site, measure, nowMs);
  if (typeof verdict === "string") return verdict;
  const { obstacle, policy, plan } = verdict;
  if (obstacle) return obstacle.reason;
  if (brakeOf(site)) return BRAKED.reason;
  if (policy.mode === "dry-run") return "Enforcement is now a dry run.";
  if (plan.shuts && !measure.shuts) return "The action now shuts the port.";
  if ((plan.orderBytes ?? 0n) < (measure.orderBytes ?? 0n)) return "Less capacity can be ordered than was proposed.";
  return undefined;
}

/** Places an order at once, at the size proposed. A restriction goes out in the next reply to its agent. */
export function approveMeasure(site: EnforcingSite, id: string, author: Author): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.state !== "proposed") throw wrongState(measure, "Only a proposed measure can be approved");
    const objection = objectionTo(site, measure, author.nowMs);
    if (objection) {
      const remedy = "It will be proposed again if it comes due";
      throw new Failure({ cause: `${id} cannot be approved now. ${objection}`, remedy }, "conflict");
    }
    const approved = { ...measure, approvedBy: author.actor };
    if (measure.kind === "order") return placeOrder(site, approved, author);
    return advance(site, approved, "queued", "It is approved.", author);
  });
}

/** Turns down a measure that no agent has heard of. The line is left alone for the rest of the period. */
export function rejectMeasure(site: Site, id: string, reason: string, author: Author): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.endedMs !== null) throw wrongState(measure, "There is nothing left to reject");
    if (measure.agent !== null) throw wrongState(measure, "Lift it instead");
    return advance(site, { ...measure, overruled: true }, "rejected", reason, author);
  });
}

/**
 * Has the agent restore the port, and leaves the line alone for the rest of the period. `byHand` says that staff have
 * restored it themselves, so the agent is not waited for.
 */
export function liftRestriction(site: Site, id: string, reason: string, author: Author, byHand = false): Measure {
  return site.ledger.write(() => {
    const measure = measureNamed(site, id);
    if (measure.endedMs !== null) throw wrongState(measure, "There is nothing left to lift");
    if (measure.agent === null) throw wrongState(measure, "No port is restricted yet, so reject it instead");
    const overruled = { ...measure, overruled: true };
    return byHand ? finishLifting(site, overruled, reason, author) : callOff(site, overruled, reason, author);
  });
}

/** Gives the number of restrictions lifted. */
export function liftAll(site: Site, reason: string, author: Author, isp?: string): number {
  return site.ledger.write(() => {
    const all = [...measuresIn(site.ledger, ["sent", "applied"], 1000)].flat();
    const chosen = all.filter((measure) => measure.isp === (isp ?? measure.isp));
    for (const { id } of chosen) liftRestriction(site, id, reason, author);
    return chosen.length;
  });
}

/** Keeps a line from all enforcement until the exemption is ended, and lifts any restriction on it. */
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
    if (open && open.state !== "lifting") callOff(site, open, "The line is exempt.", author);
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
