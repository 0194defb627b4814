import { Failure, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import type { Author } from "../ledger/audit.ts";
import { findAdjustment } from "../ledger/inventory.ts";
import { deleteAdjustment, putAdjustment } from "../ledger/inventory-writes.ts";
import type { ManualAdjustment } from "../rules/facts.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { type EntryStore, type Saved, save } from "./entry-store.ts";
import { ownerProblems } from "./lines.ts";

export const adjustmentStore: EntryStore<ManualAdjustment> = {
  noun: "adjustment",
  stored: (ledger, { id }) => findAdjustment(ledger, id),
  problems(site, { isp, line, amount, reason }) {
    const problems = ownerProblems(site, isp, line);
    if (amount.decimalPlaces() > 2) {
      problems.push({ cause: `the amount ${amount} has a fraction of a cent`, remedy: "Round it to cents" });
    }
    if (reason.trim() === "") problems.push({ cause: "the adjustment has no reason", remedy: "Say why it is made" });
    return problems;
  },
  owner: (_, { isp, line }) => ({ isp, line }),
  put: putAdjustment,
  remove: deleteAdjustment,
  pack: ({ id, isp, line, period, amount, reason }) => JSON.stringify({ id, isp, line, period, amount, reason }),
  unpack(text) {
    const packed: Omit<ManualAdjustment, "amount"> & { amount: string } = JSON.parse(text);
    return { ...packed, amount: new Exact(packed.amount) };
  },
};

export function adjustmentNamed(site: Site, id: string): ManualAdjustment {
  const adjustment = findAdjustment(site.ledger, id);
  if (adjustment) return adjustment;
  const remedy = "Check the id with `linemeter adjust list`";
  throw new Failure({ cause: `there is no adjustment ${quote(id)}`, remedy }, "missing");
}

/** Adds a manual adjustment, or corrects the one with its id. */
export function saveAdjustment(site: Site, adjustment: ManualAdjustment, author: Author): Saved<ManualAdjustment> {
  ispNamed(site, adjustment.isp);
  return save(site, adjustmentStore, adjustment, author, adjustment.reason);
}
