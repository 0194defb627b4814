// Takes deliveries for a running collector, and remembers whether the ledger is taking them.
import type { Delivery, Receipt } from "../../agent/protocol.ts";
import { Failure } from "../../config/failure.ts";
import type { Log } from "../../config/log.ts";
import type { Site } from "../site.ts";
import { receive, type Sender } from "./receive.ts";

export interface Intake {
  take(sender: Sender, delivery: Delivery, arrivedMs?: number): Receipt;
  /** Why readings could not be stored at the latest attempt, if they could not. */
  fault(): string | undefined;
}

export function createIntake(site: Site, log: Log): Intake {
  let fault: string | undefined;
  return {
    fault: () => fault,
    take(sender, delivery, arrivedMs) {
      try {
        const receipt = receive(site, sender, delivery, Date.now(), arrivedMs);
        const [first] = receipt.refused;
        if (first) log.error({ agent: sender.name, cause: first.cause }, "a batch was refused");
        if (fault !== undefined) log.info("the ledger takes readings again");
        fault = undefined;
        return receipt;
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
