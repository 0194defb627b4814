// The review's checks for large or unusual amounts, and for changes of settings and rates that lie behind them.
import type { Decimal } from "decimal.js";
import { Failure } from "../../common/failure.ts";
import { Exact, formatMoney } from "../../common/units.ts";
import { chargeSetFrom, lineFromAudit } from "../inventory/own-rates.ts";
import { findAdvance } from "../ledger/advances.ts";
import { ispAuditSince } from "../ledger/audit.ts";
import { findLine } from "../ledger/inventory.ts";
import { frozenByScope } from "../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement, frozenTerms, statementsOf, type Totals } from "../ledger/statements.ts";
import { dayAt } from "../rules/calendar.ts";
import type { LineFacts } from "../rules/facts.ts";
import { beyondTheLine } from "../rules/order-notes.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import { type BillingRecord, RECORD_KINDS, RECURRING_KINDS } from "../rules/record.ts";
import { spanNearest } from "../rules/service.ts";
import { underCurrentRules } from "../rules/versions.ts";
import { type Isp, rulebookFor } from "../site/isps.ts";
import { describeMoved } from "./amounts.ts";
import { ownRecords } from "./compute.ts";
import type { Concern } from "./concerns.ts";
import { ispAsAdvanced } from "./frozen-terms.ts";
import { findDifferences } from "./restate.ts";
import type { Snapshot } from "./snapshot.ts";
import { digestThrough } from "./terms-comparison.ts";

/** Returns a check of one line's records, or of the ISP's own. */
export function recordChecker(snapshot: Snapshot, isp: Isp, period: Period) {
  const book = rulebookFor(isp, period);
  const previous = findStatement(snapshot.ledger, isp.id, addPeriods(period.name, -1));
  const billedBefore = previous && frozenByScope(snapshot.ledger, previous.id);
  return (records: BillingRecord[], facts: LineFacts | undefined): Concern[] =>
    records.flatMap(({ id, kind, line, reference, amount, note }): Concern[] => {
      if (kind === "termination") return [{ kind, line, reference: id, detail: `${formatMoney(amount)}: ${note}` }];
      // Only a line that was in service has transfer records. A `line` record alone can come from a count on the day after.
      if (
        kind === "installation" &&
        line !== null &&
        billedBefore?.(line).some((record) => record.kind === "transfer")
      ) {
        const detail = `${formatMoney(amount)} for a line that was already billed in ${previous?.period.name}. ${note}`;
        return [{ kind: "repeated-installation", line, reference: id, detail }];
      }
      const order = kind === "capacity" ? facts?.orders.find((each) => each.id === reference) : undefined;
      const excess = facts && order && beyondTheLine(book, facts, order);
      return excess
        ? [
            {
              kind: "large-order",
              line,
              reference,
              detail: `order ${reference} costs ${formatMoney(amount)}, and ${excess}`,
            },
          ]
        : [];
    });
}

function lastClosed({ ledger }: Snapshot, isp: Isp): ClosedStatement | undefined {
  return statementsOf(ledger, isp.id)
    .sort((a, b) => a.id - b.id)
    .at(-1);
}

/** Monthly charges that the NOC has set since the last closing, and that still stand. */
export function rateConcerns(snapshot: Snapshot, isp: Isp): Concern[] {
  const { ledger, zone } = snapshot;
  const since = lastClosed(snapshot, isp)?.cursor.auditId ?? 0;
  const byLine = new Map<string, Concern>();
  for (const { subject, actor, timeMs, before, after } of ispAuditSince(
    ledger,
    isp.id,
    since,
    ["line.added", "line.changed"],
    "noc",
  )) {
    const [was, set, now] = [lineFromAudit(before), lineFromAudit(after), findLine(ledger, subject)];
    const day = set && chargeSetFrom(was, set);
    if (!day || !now) continue;
    const [old, entered, standing] = [was, set, now].map((line) =>
      describeCharge(line && spanNearest(line, day)?.monthlyCharge),
    );
    if (entered !== standing) continue;
    const detail = `${actor} set its monthly charge from ${day} to ${entered}${was ? `, from ${old},` : ""} on ${dayAt(timeMs, zone)}`;
    byLine.set(`${subject} ${day}`, { kind: "rate-set", line: subject, reference: actor, detail });
  }
  return [...byLine.values()];
}

function describeCharge(charge: Decimal | null | undefined): string {
  return charge ? formatMoney(charge) : "the tariff's rate";
}

/** Closed periods that today's rules or settings would bill differently. */
export function* differenceConcerns(snapshot: Snapshot, isp: Isp): Generator<Concern[]> {
  for (const found of findDifferences(snapshot, { isp: isp.id })) {
    yield found.map(({ statement: { period }, cause, moved }) => ({
      kind: cause === "rules" ? "fixed-rule" : "changed-terms",
      line: null,
      reference: period.name,
      detail: `today's ${cause} ${moved ? `would correct ${period.name} by ${describeMoved(moved)}` : `have no rate for some line of ${period.name}`}`,
    }));
  }
}

/** What the settings, where they were edited since the last closing, do to this period's own total. */
export function* newTermsConcerns(snapshot: Snapshot, isp: Isp, period: Period): Generator<Concern[]> {
  const last = lastClosed(snapshot, isp);
  if (!last) return;
  const billed = ispAsAdvanced(snapshot, isp, period.name);
  const earlier = {
    ...underCurrentRules(frozenTerms(snapshot.ledger, last.id), isp.terms),
    isp: billed.terms.isp,
    billDay: isp.billDay,
  };
  if (digestThrough(earlier, period) === digestThrough(isp.terms, period)) return;
  try {
    const change = (yield* totalUnder(snapshot, billed, period)).minus(
      yield* totalUnder(snapshot, { ...billed, terms: earlier }, period),
    );
    const detail = `edits to the settings since ${last.period.name} was closed change this period by ${formatMoney(change)}`;
    if (!change.isZero()) yield [{ kind: "new-terms", line: null, reference: last.period.name, detail }];
  } catch (error) {
    // The earlier settings may have no rate for a new line, and then there is nothing to compare with.
    if (!(error instanceof Failure) || error.kind !== "invalid") throw error;
  }
}

function* totalUnder(snapshot: Snapshot, isp: Isp, period: Period): Generator<never[], Decimal> {
  let total = new Exact(0);
  for (const [{ records }] of ownRecords(snapshot, isp, period)) {
    for (const { amount } of records) total = total.plus(amount);
    yield [];
  }
  return total;
}

/** Compares `totals` with those of the period before, if that is frozen. In advance, only recurring charges count. */
export function totalConcerns(
  snapshot: Snapshot,
  isp: Isp,
  period: Period,
  totals: Totals,
  inAdvance: boolean,
): Concern[] {
  const { ledger, settings } = snapshot;
  const name = addPeriods(period.name, -1);
  const previous = findStatement(ledger, isp.id, name) ?? (inAdvance ? findAdvance(ledger, isp.id, name) : undefined);
  if (!previous) return [];
  const kinds = (inAdvance ? RECURRING_KINDS : RECORD_KINDS).map((kind) => {
    const [was, is] = [new Exact(previous.totals.kinds[kind]?.amount ?? 0), new Exact(totals.kinds[kind]?.amount ?? 0)];
    return { kind, was, change: is.minus(was) };
  });
  const [was, change] = [Exact.sum(...kinds.map((each) => each.was)), Exact.sum(...kinds.map((each) => each.change))];
  if (change.abs().times(100).lte(was.abs().times(settings.closing.total_change_percent))) return [];
  const largest = kinds
    .filter((each) => !each.change.isZero())
    .sort((a, b) => b.change.abs().comparedTo(a.change.abs()))
    .slice(0, 3)
    .map((each) => `${each.kind} ${each.change.gt(0) ? "+" : ""}${formatMoney(each.change)}`);
  const detail = `${formatMoney(was.plus(change))} against ${formatMoney(was)} in ${name}: ${largest.join(", ")}`;
  return [{ kind: "total-change", line: null, reference: name, detail }];
}
