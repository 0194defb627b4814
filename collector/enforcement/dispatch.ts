// The collector's side of the exchange with an agent: takes its outcomes, and answers with what it is to do.
import { type ActionCommand, type ActionReport, MAX_COMMANDS } from "../../agent/protocol.ts";
import { replaceOffers } from "../ledger/enforcement.ts";
import { findMeasure, type Measure, measuresAwaiting, measuresQueuedFor, putMeasure } from "../ledger/measures.ts";
import { BRAKED, brakeOf } from "./brake.ts";
import { enterOutcome } from "./outcomes.ts";
import type { EnforcingSite } from "./policy.ts";
import { mayBeSent } from "./run.ts";
import { advance, byPolicy, callOff, withhold } from "./steps.ts";
import { judgeAgain } from "./verdict.ts";

/** A reply may be lost, so a command is repeated this often until the agent answers it. */
const REPEAT_MS = 5000;

/** An agent by its token's name, with the devices that the token allows; null allows all. */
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
        if (measure.agent === agent.name) enterOutcome(site, measure, outcome, { actor: `agent ${agent.name}`, nowMs });
      } else if (outcome.state === "applying" || outcome.state === "applied") {
        // Nothing here stands behind it, as after the ledger was restored from a backup.
        commands.push({ verb: "restore", id: outcome.id });
      }
    }

    for (const measure of measuresAwaiting(ledger, agent.name, nowMs - REPEAT_MS, MAX_COMMANDS - commands.length)) {
      const stands = measure.state === "sent" && allows(measure.device) && stillStands(site, measure, nowMs);
      const isTooLate = measure.state === "sent" && !stands;
      const asked = isTooLate
        ? callOff(site, measure, "The conditions for it no longer held.", byPolicy(nowMs))
        : measure;
      putMeasure(ledger, { ...asked, askedMs: nowMs });
      commands.push(stands ? restrict(measure) : { verb: "restore", id: measure.id });
    }

    for (const measure of measuresQueuedFor(ledger, agent.name, MAX_COMMANDS - commands.length)) {
      const sent = allows(measure.device) && send(site, measure, agent.name, nowMs);
      if (sent) commands.push(restrict(sent));
    }
    return commands;
  });
}

function stillStands(site: EnforcingSite, measure: Measure, nowMs: number): boolean {
  const verdict = judgeAgain(site, measure, nowMs);
  return typeof verdict !== "string" && mayBeSent(measure, verdict, nowMs) && !brakeOf(site);
}

/** From here on the restriction belongs to this agent, even if the reply never reaches it. */
function send(site: EnforcingSite, measure: Measure, agent: string, nowMs: number): Measure | undefined {
  const verdict = judgeAgain(site, measure, nowMs);
  if (typeof verdict === "string") callOff(site, measure, verdict, byPolicy(nowMs));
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
