// Judges one line. Every step that could harm or charge a customer asks again, at that moment.

import { MAX_CLOCK_SKEW_MS } from "../../agent/protocol.ts";
import { quote } from "../../common/failure.ts";
import { HOUR_MS } from "../../common/units.ts";
import { findExemption, findOffer } from "../ledger/enforcement.ts";
import { endedMeasuresOf, type Measure } from "../ledger/measures.ts";
import { firstDeliveryAtLimit } from "../ledger/notices.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import { type Breach, breachesOf, meteringDoubt, type Obstacle } from "./breach.ts";
import { planOrder } from "./ordering.ts";
import { type Plan, SUBJECT } from "./plan.ts";
import type { EnforcingSite, Policy } from "./policy.ts";

/** An agent whose clock is ahead ends a restriction early, and must not be asked for it again. */
const LEAST_RESTRICTION_MS = 2 * MAX_CLOCK_SKEW_MS;
const RETRY_MS = HOUR_MS;
const MOST_FAILURES = 3;

export interface Verdict {
  policy: Policy;
  plan: Plan;
  obstacle: Obstacle | undefined;
}

/** A verdict for each direction that is over, or else why there is nothing to enforce. */
export function judge(site: EnforcingSite, line: string, nowMs: number): Verdict[] | string {
  const breaches = breachesOf(site, line, nowMs);
  return typeof breaches === "string" ? breaches : breaches.map((breach) => verdictOn(site, breach, nowMs));
}

/** The verdict on the very thing that a measure was opened for, or else why that has passed. */
export function judgeAgain(
  site: EnforcingSite,
  measure: Measure,
  nowMs: number,
  verdicts = judge(site, measure.line, nowMs),
): Verdict | string {
  if (nowMs >= measure.untilMs && measure.agent !== null)
    return "The period has turned, or the line has left its port.";
  if (typeof verdicts === "string") return verdicts;
  const verdict = verdicts.find(({ plan }) => plan.direction === measure.direction);
  if (!verdict) return "The line is within its limit.";
  const changed = SUBJECT.find((key) => verdict.plan[key] !== measure[key]);
  if (changed === "period") return "The period has turned.";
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
  const plain = {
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
  const bar: Obstacle | undefined = exemption
    ? { rule: "exempt", reason: `The line is exempt: ${exemption.reason}` }
    : meteringDoubt(site, breach, nowMs);

  if (policy.kind === "order") {
    const order = planOrder(site, breach, earlier, nowMs);
    if ("rule" in order) return { policy, plan: plain, obstacle: bar ?? order };
    return { policy, plan: { ...plain, orderBytes: order.bytes, amount: order.amount.toFixed(2) }, obstacle: bar };
  }
  const offer = findOffer(site.ledger, span.device, policy.action);
  const plan = { ...plain, action: policy.action, shuts: offer?.shuts ?? false };
  let obstacle = bar ?? untimely(site, plan, policy, nowMs) ?? failedBefore(site, earlier, nowMs);
  // A dry run is for seeing who would be restricted, before any agent is given the means.
  if (!offer && policy.mode !== "dry-run") {
    const reason = `No agent offers the action ${quote(policy.action)} on device ${quote(span.device)}.`;
    obstacle ??= { rule: "no-agent", reason };
  }
  return { policy, plan, obstacle };
}

function untimely(site: EnforcingSite, plan: Plan, { grace }: Policy, nowMs: number): Obstacle | undefined {
  const toldMs = firstDeliveryAtLimit(site.ledger, plan);
  if (toldMs === null) return { rule: "no-notice", reason: "No notice of reaching this limit has been delivered." };
  if (nowMs < toldMs + grace) {
    return { rule: "grace", reason: `The grace time runs until ${formatLocalTime(toldMs + grace, site.zone)}.` };
  }
  if (plan.untilMs - nowMs > LEAST_RESTRICTION_MS) return undefined;
  return { rule: "ending", reason: "The period, or the line's time on this port, is about to end." };
}

function failedBefore({ zone }: EnforcingSite, earlier: Measure[], nowMs: number): Obstacle | undefined {
  const failures = earlier.filter((measure) => measure.state === "failed");
  const retryMs = (failures.at(-1)?.changedMs ?? -RETRY_MS) + RETRY_MS;
  if (failures.length >= MOST_FAILURES) {
    return { rule: "failed-before", reason: `Restricting it has failed ${failures.length} times this period.` };
  }
  if (nowMs >= retryMs) return undefined;
  return { rule: "failed-before", reason: `The last try failed; the next is at ${formatLocalTime(retryMs, zone)}.` };
}
