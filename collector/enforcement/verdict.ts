// Evaluates one line for enforcement. Every step that could restrict or charge a customer evaluates the line again
// first.

import { MAX_CLOCK_SKEW_MS } from "../../agent/protocol.ts";
import { quote } from "../../common/failure.ts";
import { HOUR_MS } from "../../common/units.ts";
import { findExemption, findOffer } from "../ledger/enforcement.ts";
import { endedMeasuresOf, type Measure } from "../ledger/measures.ts";
import { firstDeliveryAtLimit } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import { type Breach, breachesOf, meteringDoubt, type Obstacle } from "./breach.ts";
import { planOrder } from "./ordering.ts";
import { IDENTITY_FIELDS, type Plan } from "./plan.ts";
import type { EnforcingSite, Policy } from "./policy.ts";
import { LOST } from "./steps.ts";

/** No restriction starts this close to its end. An agent with a fast clock lifts early, and must not be asked again. */
const MIN_RESTRICTION_MS = 2 * MAX_CLOCK_SKEW_MS;
const RETRY_MS = HOUR_MS;
const MAX_FAILURES = 3;

export interface Verdict {
  policy: Policy;
  plan: Plan;
  obstacle: Obstacle | undefined;
}

/** A verdict for each direction that is over its limit, or a sentence saying why there is nothing to enforce. */
export function evaluate(site: EnforcingSite, line: string, nowMs: number): Verdict[] | string {
  const breaches = breachesOf(site, line, nowMs);
  return typeof breaches === "string" ? breaches : breaches.map((breach) => verdictOn(site, breach, nowMs));
}

/** The current verdict on an existing measure, or a sentence saying why the measure no longer applies. */
export function reevaluate(
  site: EnforcingSite,
  measure: Measure,
  nowMs: number,
  verdicts = evaluate(site, measure.line, nowMs),
): Verdict | string {
  if (nowMs >= measure.untilMs && measure.agent !== null) return "The period has ended, or the line has left its port.";
  if (typeof verdicts === "string") return verdicts;
  const verdict = verdicts.find(({ plan }) => plan.direction === measure.direction);
  if (!verdict) return "The line is within its limit.";
  const changed = IDENTITY_FIELDS.find((key) => verdict.plan[key] !== measure[key]);
  if (changed === "period") return "The period has ended.";
  if (changed === "limitBytes") return "The line's limit has changed.";
  if (changed === "device" || changed === "port") return "The line has left its port.";
  return changed ? "The terms of enforcement have changed." : verdict;
}

function verdictOn(site: EnforcingSite, breach: Breach, nowMs: number): Verdict {
  const { policy, standing, direction, usedBytes, limitBytes, untilMs } = breach;
  const { line, isp, period, span } = standing;
  const subject = {
    kind: policy.kind,
    isp,
    line,
    period: period.name,
    direction,
    device: span.device,
    port: span.port,
  };
  const basePlan = {
    ...subject,
    usedBytes,
    limitBytes,
    untilMs,
    action: null,
    shuts: false,
    orderBytes: null,
    amount: null,
  };
  const earlier = endedMeasuresOf(site.ledger, line, period.name);
  const exemption = findExemption(site.ledger, line);
  const commonObstacle: Obstacle | undefined = exemption
    ? { rule: "exempt", reason: `The line is exempt: ${exemption.reason}` }
    : meteringDoubt(site, breach, nowMs);

  if (policy.kind === "order") {
    const order = planOrder(site, breach, earlier, nowMs);
    if ("rule" in order) return { policy, plan: basePlan, obstacle: commonObstacle ?? order };
    return {
      policy,
      plan: { ...basePlan, orderBytes: order.bytes, amount: order.amount.toFixed(2) },
      obstacle: commonObstacle,
    };
  }
  const offer = findOffer(site.ledger, span.device, policy.action);
  const plan = { ...basePlan, action: policy.action, shuts: offer?.shuts ?? false };
  let obstacle = commonObstacle ?? timingObstacle(site, plan, policy, nowMs) ?? failedBefore(site, earlier, nowMs);
  if (span.bonded)
    obstacle ??= { rule: "bonded", reason: "The line has bonded ports, and an action restricts one port." };
  // A dry run needs no offer, so that staff can see who would be restricted before configuring actions on any agent.
  if (!offer && policy.mode !== "dry-run") {
    const reason = `No agent offers the action ${quote(policy.action)} on device ${quote(span.device)}.`;
    obstacle ??= { rule: "no-agent", reason };
  }
  return { policy, plan, obstacle };
}

function timingObstacle(site: EnforcingSite, plan: Plan, { grace }: Policy, nowMs: number): Obstacle | undefined {
  const notifiedMs = firstDeliveryAtLimit(site.ledger, plan);
  if (notifiedMs === null) return { rule: "no-notice", reason: "No notice of reaching this limit has been delivered." };
  if (nowMs < notifiedMs + grace) {
    return { rule: "grace", reason: `The grace time runs until ${formatLocalTime(notifiedMs + grace, site.zone)}.` };
  }
  if (plan.untilMs - nowMs > MIN_RESTRICTION_MS) return undefined;
  return { rule: "ending", reason: "The period, or the line's time on this port, is about to end." };
}

function failedBefore({ zone }: EnforcingSite, earlier: Measure[], nowMs: number): Obstacle | undefined {
  const failures = earlier.filter(({ state, reason }) => state === "failed" || reason === LOST);
  const retryMs = (failures.at(-1)?.changedMs ?? -RETRY_MS) + RETRY_MS;
  if (failures.length >= MAX_FAILURES) {
    return { rule: "failed-before", reason: `Restricting it has failed ${failures.length} times this period.` };
  }
  if (nowMs >= retryMs) return undefined;
  return { rule: "failed-before", reason: `The last try failed; the next is at ${formatLocalTime(retryMs, zone)}.` };
}
