// An open period's statement as closing would freeze it. Exports, the review and closing all read it from here.
import { type Advance, advanceRecords, findAdvance, withdrawnSinceAdvance } from "../ledger/advances.ts";
import { ISP_SCOPE, type Scope } from "../ledger/statement-pages.ts";
import type { Period } from "../rules/periods.ts";
import { type BillingRecord, isRecurring } from "../rules/record.ts";
import type { Isp } from "../site/isps.ts";
import { correctionRecord, differences } from "./adjustments.ts";
import { ownRecords, type ScopeRecords } from "./compute.ts";
import { billedPart, correctionsIn, type PendingCorrection } from "./corrections.ts";
import { ispAsAdvanced } from "./frozen-terms.ts";
import type { Snapshot } from "./snapshot.ts";

/** The records of one line or of the ISP as a whole, or with a null scope some corrections. */
export interface StatementPart extends Omit<ScopeRecords, "scope"> {
  scope: Scope | null;
  corrections: PendingCorrection[];
}

export type StatementParts = Iterable<[StatementPart]>;

function correcting(corrections: PendingCorrection[]): StatementPart {
  return { scope: null, records: corrections.map(({ record }) => record), corrections };
}

/** Yields each line, then the ISP as a whole, and last the corrections. */
export function* statementParts(snapshot: Snapshot, isp: Isp, period: Period): Generator<[StatementPart]> {
  const advance = findAdvance(snapshot.ledger, isp.id, period.name);
  if (advance)
    yield* partsAfterAdvance(
      snapshot,
      advance,
      ownRecords(snapshot, ispAsAdvanced(snapshot, isp, period.name), period),
    );
  else for (const [own] of ownRecords(snapshot, isp, period)) yield [{ ...own, corrections: [] }];
  for (const corrections of correctionsIn(snapshot, isp.id, period.name)) yield [correcting(corrections)];
}

/** Keeps the recurring records as they were billed in advance, and corrects them to what is owed now. */
function* partsAfterAdvance(
  { ledger }: Snapshot,
  advance: Advance,
  own: Iterable<[ScopeRecords]>,
): Generator<[StatementPart]> {
  const periods = { isp: advance.isp, corrected: advance.period.name, carrying: advance.period.name };
  const changes: PendingCorrection[][] = [];
  const asBilled = (scope: Scope, owed: BillingRecord[]): StatementPart => {
    const frozen = advanceRecords(ledger, advance.id, scope);
    const found = differences(frozen, owed.filter(isRecurring)).map((difference) => ({
      record: correctionRecord(difference, periods),
      correction: { ...billedPart(difference.record), amount: difference.amount, statement: null, scope },
    }));
    if (found.length > 0) changes.push(found);
    return { scope, records: [...frozen, ...owed.filter((record) => !isRecurring(record))], corrections: [] };
  };
  // A statement's pages are searched by scope, so withdrawn lines must keep their place in the ledger's order.
  const withdrawn = withdrawnSinceAdvance(ledger, advance).reverse();
  const precedes = (line: Scope, scope: Scope) =>
    scope === ISP_SCOPE || Buffer.compare(Buffer.from(line), Buffer.from(scope)) < 0;
  for (const [{ scope, records, line }] of own) {
    for (let next = withdrawn.at(-1); next !== undefined && precedes(next, scope); next = withdrawn.at(-1)) {
      withdrawn.pop();
      yield [asBilled(next, [])];
    }
    yield [{ ...asBilled(scope, records), line }];
  }
  for (const found of changes) yield [correcting(found)];
}
