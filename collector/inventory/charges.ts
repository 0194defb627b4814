import { Failure, quote } from "../../common/failure.ts";
import { deleteCharge, findCharge, putCharge } from "../ledger/charges.ts";
import { findStatement, frozenTerms } from "../ledger/statements.ts";
import { chargeProblem } from "../rules/elements.ts";
import type { Charge } from "../rules/facts.ts";
import { type Rulebook, rulebookOf } from "../rules/rulebook.ts";
import { ispNamed, type Site } from "../site/site.ts";
import type { EntryStore } from "./entry-store.ts";
import { ownerProblems } from "./lines.ts";

/** A charge for a closed period is priced by the terms that the period was closed with. */
export function chargeBook(site: Site, { isp, period }: Charge): Rulebook {
  const closed = findStatement(site.ledger, isp, period);
  return rulebookOf(closed ? frozenTerms(site.ledger, closed.id) : ispNamed(site, isp).terms, period);
}

export const chargeStore: EntryStore<Charge> = {
  noun: "charge",
  stored: (ledger, { id }) => findCharge(ledger, id),
  problems(site, charge) {
    const { isp, line, period } = charge;
    const problem = chargeProblem(chargeBook(site, charge), charge);
    if (!problem) return ownerProblems(site, isp, line);
    if (!findStatement(site.ledger, isp, period)) return [problem];
    return [
      {
        ...problem,
        remedy: `${problem.remedy}. The prices of ${period} are frozen, so a new one needs an open period`,
      },
    ];
  },
  owner: (_, { isp, line }) => ({ isp, line }),
  put: putCharge,
  remove: deleteCharge,
  pack: ({ id, isp, line, period, element, quantity, miles, share }) =>
    JSON.stringify({ id, isp, line, period, element, quantity, miles, share }),
  unpack: (text) => JSON.parse(text),
};

export function chargeNamed(site: Site, id: string): Charge {
  const charge = findCharge(site.ledger, id);
  if (charge) return charge;
  const remedy = "Check the id with `linemeter charge list`";
  throw new Failure({ cause: `there is no charge ${quote(id)}`, remedy }, "missing");
}
