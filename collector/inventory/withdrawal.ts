// Takes back what was entered wrongly. The audit trail keeps what it held.
import { Failure, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Site } from "../site/site.ts";
import { adjustmentNamed, adjustmentRegister } from "./adjustments.ts";
import { type Register, withdraw } from "./entry-store.ts";
import { lineRegister, noSuchLine } from "./lines.ts";
import { orderNamed, orderRegister } from "./orders.ts";
import { outageNamed, outageRegister } from "./outages.ts";

export const WITHDRAWABLE = ["line", "order", "outage", "adjustment"] as const;

export interface Withdrawal {
  kind: (typeof WITHDRAWABLE)[number];
  id: string;
  reason: string;
  /** For an outage: only this line's report. */
  line?: string;
  /** For a line: its orders and outage reports too. */
  all?: boolean;
}

interface Withdrawn {
  kind: Withdrawal["kind"];
  id: string;
  line: string | null;
}

export function withdrawEntry(site: Site, { kind, id, reason, line, all }: Withdrawal, author: Author): Withdrawn[] {
  const { ledger } = site;
  if (reason.trim() === "") throw new Failure({ cause: "the reason is empty", remedy: "Say why it is withdrawn" });
  if (line !== undefined && kind !== "outage") {
    throw new Failure({ cause: "only an outage can be withdrawn for one line", remedy: "Leave the line out" });
  }
  function take<Fact extends { id: string }>(register: Register<Fact>, facts: Fact[]): Withdrawn[] {
    return facts.map((fact) => {
      withdraw(ledger, register, fact, author, reason);
      return { kind: register.noun, id: fact.id, line: register.owner(ledger, fact).line };
    });
  }
  return ledger.write(() => {
    if (kind === "order") return take(orderRegister, [orderNamed(site, id)]);
    if (kind === "outage") return take(outageRegister, outageNamed(site, id, line));
    if (kind === "adjustment") return take(adjustmentRegister, [adjustmentNamed(site, id)]);
    const facts = findLineFacts(ledger, id);
    if (!facts) throw new Failure(noSuchLine(id), "missing");
    const { orders, outages } = facts;
    if (orders.length + outages.length > 0 && !all) {
      const ids = [...orders, ...outages].slice(0, 10).map((fact) => quote(fact.id));
      const cause = `line ${quote(id)} has orders or outage reports (${ids.join(", ")})`;
      const remedy = "Add --all to withdraw them with it; or end the line instead, if it was ever in service";
      throw new Failure({ cause, remedy }, "conflict");
    }
    return [...take(orderRegister, orders), ...take(outageRegister, outages), ...take(lineRegister, [facts.line])];
  });
}
