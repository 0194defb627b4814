// Every change of a measure's state goes through here, to be stored and audited together. Call these inside a
// transaction.
import { randomBytes } from "node:crypto";
import { type Author, audit } from "../ledger/audit.ts";
import {
  findMeasure,
  LIVE_STATES,
  type Measure,
  type MeasureState,
  putMeasure,
  WAITING_STATES,
} from "../ledger/measures.ts";
import type { Site } from "../site/site.ts";
import type { Obstacle } from "./breach.ts";
import type { Plan } from "./plan.ts";

const OPEN_STATES = new Set<MeasureState>([...WAITING_STATES, ...LIVE_STATES]);

/** The reason of a restriction that ended because its device no longer held it. */
export const LOST = "The port no longer had the restriction's values.";

/** The audit trail's author for automatic changes. */
export function byPolicy(nowMs: number): Author {
  return { actor: "enforcement", nowMs };
}

/** The new measure is not stored until its first `advance`. */
export function newMeasure(plan: Plan, nowMs: number): Measure {
  return {
    ...plan,
    number: 0,
    id: `enf-${randomBytes(6).toString("hex")}`,
    state: "withheld",
    rule: null,
    reason: "",
    approvedBy: null,
    overruled: false,
    cleared: false,
    agent: null,
    replaced: null,
    trouble: null,
    openedMs: nowMs,
    changedMs: nowMs,
    dueMs: null,
    askedMs: null,
    appliedMs: null,
    endedMs: null,
  };
}

function audited(measure: Measure) {
  const { state, rule, period, direction, usedBytes, limitBytes, device, port, action, agent, replaced, amount } =
    measure;
  return { state, rule, period, direction, usedBytes, limitBytes, device, port, action, agent, replaced, amount };
}

/** Moves `measure` to `state`, and stores it along with any other fields that the caller has changed. */
export function advance(
  { ledger }: Site,
  measure: Measure,
  state: MeasureState,
  reason: string,
  author: Author,
): Measure {
  const before = findMeasure(ledger, measure.id);
  const after = putMeasure(ledger, {
    ...measure,
    state,
    reason,
    rule: state === "withheld" ? measure.rule : null,
    changedMs: author.nowMs,
    endedMs: OPEN_STATES.has(state) ? null : (measure.endedMs ?? author.nowMs),
  });
  const { id: subject, isp, line } = measure;
  const change = { subject, isp, line, reason, before: before && audited(before), after: audited(after) };
  audit(ledger, author, { action: `enforcement.${state}`, ...change });
  return after;
}

/** Withholding also clears any approval, because the conditions under which it was given have changed. */
export function withhold(site: Site, measure: Measure, { rule, reason }: Obstacle, nowMs: number): Measure {
  if (measure.state === "withheld" && measure.rule === rule && measure.reason === reason) return measure;
  return advance(site, { ...measure, rule, approvedBy: null }, "withheld", reason, byPolicy(nowMs));
}

/** Cancels a measure that has not been sent to an agent. Otherwise starts lifting it. */
export function cancelOrLift(site: Site, measure: Measure, reason: string, author: Author): Measure {
  if (measure.agent === null) return advance(site, measure, "cancelled", reason, author);
  const untilMs = Math.min(measure.untilMs, author.nowMs);
  return advance(site, { ...measure, untilMs, askedMs: null }, "lifting", reason, author);
}
