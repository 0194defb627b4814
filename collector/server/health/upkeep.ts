// Staff actions on health: forgetting an agent and clearing alarms.
import { Failure, quote } from "../../../common/failure.ts";
import { deleteAgent, findAgent } from "../../ledger/agents.ts";
import { clearAlarm, raisedAlarms } from "../../ledger/alarms.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import type { Site } from "../../site/site.ts";

/** Stops waiting for a retired agent. Its readings are kept, and it reappears if it reports again. */
export function forgetAgent({ ledger }: Site, author: Author, name: string): void {
  ledger.write(() => {
    const agent = findAgent(ledger, name);
    if (!agent) {
      const remedy = "See the agents with `linemeter status`";
      throw new Failure({ cause: `no agent named ${quote(name)} has reported`, remedy }, "missing");
    }
    deleteAgent(ledger, name);
    audit(ledger, author, { action: "agent.forgotten", subject: name, before: agent });
  });
}

/** Returns the number of alarms cleared. An alarm whose cause remains will be raised again. */
export function clearAlarms({ ledger }: Site, author: Author): number {
  return ledger.write(() => {
    const alarms = raisedAlarms(ledger, author.nowMs);
    for (const alarm of alarms) {
      clearAlarm(ledger, alarm.kind, alarm.subject);
      audit(ledger, author, { action: "alarm.cleared", subject: alarm.subject, before: alarm });
    }
    return alarms.length;
  });
}
