// Removes an entry that was made by mistake. Its values remain in the audit trail.

import { Failure, quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { refuseDuringImport } from "../ledger/imports.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Site } from "../site/site.ts";
import { adjustmentNamed, adjustmentStore } from "./adjustments.ts";
import { chargeNamed, chargeStore } from "./charges.ts";
import { type EntryStore, withdraw } from "./entry-store.ts";
import { lineStore, noSuchLine } from "./lines.ts";
import { orderNamed, orderStore } from "./orders.ts";
import { outageNamed, outageStore } from "./outages.ts";

export const WITHDRAWABLE = ["line", "order", "outage", "adjustment", "charge"] as const;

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
  kind: string;
  id: string;
  line: string | null;
}

export function withdrawEntry(site: Site, { kind, id, reason, line, all }: Withdrawal, author: Author): Withdrawn[] {
  const { ledger } = site;
  if (reason.trim() === "") throw new Failure({ cause: "the reason is empty", remedy: "Say why it is withdrawn" });
  if (line !== undefined && kind !== "outage") {
    throw new Failure({ cause: "only an outage can be withdrawn for one line", remedy: "Leave the line out" });
  }
  function take<Fact extends { id: string }>(entries: EntryStore<Fact>, facts: Fact[]): Withdrawn[] {
    return facts.map((fact) => {
      withdraw(ledger, entries, fact, author, reason);
      return { kind: entries.noun, id: fact.id, line: entries.owner(ledger, fact).line };
    });
  }
  return ledger.write(() => {
    refuseDuringImport(ledger);
    if (kind === "order") return take(orderStore, [orderNamed(site, id)]);
    if (kind === "outage") return take(outageStore, outageNamed(site, id, line));
    if (kind === "adjustment") return take(adjustmentStore, [adjustmentNamed(site, id)]);
    if (kind === "charge") return take(chargeStore, [chargeNamed(site, id)]);
    const facts = findLineFacts(ledger, id);
    if (!facts) throw new Failure(noSuchLine(id), "missing");
    const { orders, outages } = facts;
    if (orders.length + outages.length > 0 && !all) {
      const ids = [...orders, ...outages].slice(0, 10).map((fact) => quote(fact.id));
      const cause = `line ${quote(id)} has orders or outage reports (${ids.join(", ")})`;
      const remedy = "Add --all to withdraw them with it; or end the line instead, if it was ever in service";
      throw new Failure({ cause, remedy }, "conflict");
    }
    return [...take(orderStore, orders), ...take(outageStore, outages), ...take(lineStore, [facts.line])];
  });
}
