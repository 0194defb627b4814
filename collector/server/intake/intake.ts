// Accepts deliveries for a running collector, and tracks whether the ledger can store them.
import type { Delivery, Receipt, Report } from "../../../agent/protocol.ts";
import { Failure, messageOf } from "../../../common/failure.ts";
import type { Log } from "../../../common/log.ts";
import { dispatch } from "../../enforcement/dispatch.ts";
import type { EnforcingSite } from "../../enforcement/policy.ts";
import { receive, type Sender } from "./receive.ts";

export interface Intake {
  take(sender: Sender, delivery: Delivery, arrivedMs?: number): Receipt;
  /** Why the latest delivery could not be stored, or undefined if it was stored. */
  fault(): string | undefined;
}

export function createIntake(site: EnforcingSite, log: Log): Intake {
  let fault: string | undefined;
  let dispatchFault: string | undefined;

  /**
   * Returns the agent's commands. The readings are already committed, so an error here must not block their
   * acknowledgement.
   */
  function commandsFor(sender: Sender, { actions, devices }: Report): Pick<Receipt, "commands"> {
    try {
      // The agent has started with no actions configured, so clear the actions that it offered before.
      if (!actions && devices) dispatch(site, sender, { offers: [], outcomes: [] }, Date.now());
      if (!actions) return {};
      const commands = dispatch(site, sender, actions, Date.now());
      dispatchFault = undefined;
      return { commands };
    } catch (err) {
      if (messageOf(err) !== dispatchFault) log.error({ agent: sender.name, err }, "an agent got no commands");
      dispatchFault = messageOf(err);
      return {};
    }
  }

  return {
    fault: () => fault,
    take(sender, delivery, arrivedMs) {
      try {
        const receipt = receive(site, sender, delivery, Date.now(), arrivedMs);
        const [first] = receipt.refused;
        if (first) log.error({ agent: sender.name, cause: first.cause }, "a batch was refused");
        if (fault !== undefined) log.info("the ledger takes readings again");
        fault = undefined;
        return { ...receipt, ...commandsFor(sender, delivery.report) };
      } catch (err) {
        if (!(err instanceof Failure)) throw err;
        const cause = err.problems[0]?.cause;
        if (cause !== fault) log.warn({ err }, "readings cannot be stored, and wait in their agents' spools");
        fault = cause;
        throw err;
      }
    },
  };
}
