// The collector's side of the exchange with an agent: records the agent's outcomes, and replies with commands.
import { type ActionCommand, type ActionReport, MAX_COMMANDS } from "../../agent/protocol.ts";
import { replaceOffers } from "../ledger/enforcement.ts";
import { findMeasure, type Measure, measuresAwaiting, measuresQueuedFor, putMeasure } from "../ledger/measures.ts";
import { BRAKED, brakeOf } from "./brake.ts";
import { recordOutcome } from "./outcomes.ts";
import type { EnforcingSite } from "./policy.ts";
import { mayBeSent } from "./run.ts";
import { advance, byPolicy, cancelOrLift, withhold } from "./steps.ts";
import { reevaluate } from "./verdict.ts";

/** A reply may be lost, so a command is repeated at this interval until the agent reports on it. */
const REPEAT_MS = 5000;

/** An agent, identified by its token's name. `devices` are those that the token allows, and null allows all. */
interface Agent {
  name: string;
  devices: string[] | null;
}

export function dispatch(site: EnforcingSite, agent: Agent, report: ActionReport, nowMs: number): ActionCommand[] {
  const { ledger } = site;
  const allows = (device: string) => agent.devices?.includes(device) ?? true;
  return ledger.write(() => {
    const allowed = report.offers?.map((offer) => ({ ...offer, devices: offer.devices.filter(allows) }));
    if (allowed) replaceOffers(ledger, agent.name, allowed);

    const commands: ActionCommand[] = [];
    for (const outcome of report.outcomes) {
      const measure = findMeasure(ledger, outcome.id);
      if (measure?.endedMs === null && measure.agent !== null) {
        if (measure.agent === agent.name)
          recordOutcome(site, measure, outcome, { actor: `agent ${agent.name}`, nowMs });
      } else if (outcome.state === "applying" || outcome.state === "applied") {
        // The ledger has no open record of this restriction, as after a restore from backup. Tell the agent to lift it.
        commands.push({ verb: "restore", id: outcome.id });
      }
    }

    for (const measure of measuresAwaiting(ledger, agent.name, nowMs - REPEAT_MS, MAX_COMMANDS - commands.length)) {
      const isDue = measure.state === "sent" && allows(measure.device) && isStillDue(site, measure, nowMs);
      const isTooLate = measure.state === "sent" && !isDue;
      const asked = isTooLate
        ? cancelOrLift(site, measure, "The conditions for the restriction were no longer met.", byPolicy(nowMs))
        : measure;
      putMeasure(ledger, { ...asked, askedMs: nowMs });
      commands.push(isDue ? restrict(measure) : { verb: "restore", id: measure.id });
    }

    for (const measure of measuresQueuedFor(ledger, agent.name, MAX_COMMANDS - commands.length)) {
      const sent = allows(measure.device) && send(site, measure, agent.name, nowMs);
      if (sent) commands.push(restrict(sent));
    }
    return commands;
  });
}

function isStillDue(site: EnforcingSite, measure: Measure, nowMs: number): boolean {
  const verdict = reevaluate(site, measure, nowMs);
  return typeof verdict !== "string" && mayBeSent(measure, verdict, nowMs) && !brakeOf(site);
}

/** Rechecks a queued restriction and assigns it to the agent. The assignment holds even if the reply is lost. */
function send(site: EnforcingSite, measure: Measure, agent: string, nowMs: number): Measure | undefined {
  const verdict = reevaluate(site, measure, nowMs);
  if (typeof verdict === "string") cancelOrLift(site, measure, verdict, byPolicy(nowMs));
  else if (verdict.obstacle || brakeOf(site)) withhold(site, measure, verdict.obstacle ?? BRAKED, nowMs);
  else if (mayBeSent(measure, verdict, nowMs)) {
    const sent = { ...measure, ...verdict.plan, agent, askedMs: nowMs };
    return advance(site, sent, "sent", "The agent has been asked.", byPolicy(nowMs));
  }
  return undefined;
}

function restrict({ id, action, device, port, untilMs, shuts, approvedBy }: Measure): ActionCommand {
  return { verb: "restrict", id, action: action ?? "", device, port, untilMs, mayShut: shuts && approvedBy !== null };
}
