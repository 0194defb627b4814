// The review before closing: the concerns that a person should check before a period is frozen.
import { formatMoney, groupDigits } from "../../common/units.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { ClosedStatement } from "../ledger/statements.ts";
import { waiversOf } from "../ledger/waivers.ts";
import type { Period } from "../rules/periods.ts";
import { isRecurring } from "../rules/record.ts";
import type { Isp } from "../site/isps.ts";
import { CONCERN_KINDS } from "../site/sections/billing.ts";
import { ownRecords } from "./compute.ts";
import {
  agentConcerns,
  BOUNDARY_REMEDY,
  boundaryConcerns,
  type Concern,
  type ConcernKind,
  contradictionConcerns,
  lineConcerns,
} from "./concerns.ts";
import { CorrectionsByCause, netOfWaiver } from "./correction-causes.ts";
import { type PendingCorrection, statementsCorrectedIn } from "./corrections.ts";
import { type ControlTotal, controlTotal, RunningTotals } from "./exports/totals.ts";
import { LOST_CLOSING_REMEDY, lostClosingConcerns } from "./lost-closings.ts";
import { findingConcerns, meteringConcerns } from "./metering-concerns.ts";
import { differenceConcerns, newTermsConcerns, rateConcerns, recordChecker, totalConcerns } from "./money-concerns.ts";
import { inSlices, type Snapshot } from "./snapshot.ts";
import { type StatementParts, statementParts } from "./statement-parts.ts";
import { openHeading } from "./statements.ts";
import { passedOverConcerns, removedIspConcerns, UNBILLED_REMEDY } from "./unbilled.ts";

interface ConcernGroup {
  kind: ConcernKind;
  title: string;
  remedy: string;
  /** The total number of concerns. `concerns` may list only the first few. */
  count: number;
  concerns: Concern[];
}

export interface Review {
  /** The total that closing would freeze. */
  total: ControlTotal;
  /** Empty when nothing needs review. */
  groups: ConcernGroup[];
}

const RESTATE_REMEDY = "Correct them with `linemeter restate apply`, or leave them with `linemeter restate keep`";

const CONCERN_TEXT: Record<ConcernKind, [title: string, remedy: string]> = {
  boundary: ["Days that do not meet a closed period", BOUNDARY_REMEDY],
  "closed-before-restore": ["Billing that a restore has undone", LOST_CLOSING_REMEDY],
  "unbilled-lines": ["Lines and amounts that are billed to nobody", UNBILLED_REMEDY],
  "unbilled-period": [
    "Amounts in a period that no bill has reached",
    "Close that period, or move the amount to this one as an adjustment",
  ],
  "total-change": ["A total far from the last period's", "Compare the two periods' records"],
  corrections: [
    "Corrections of closed periods, by cause",
    "If one was not meant, undo its change; `linemeter audit` shows the old values",
  ],
  "advance-corrections": ["Corrections of what was billed in advance", "Check them among the period's adjustments"],
  "changed-terms": ["Closed periods that the settings would now bill differently", RESTATE_REMEDY],
  "fixed-rule": ["Closed periods that were billed by a rule since fixed", RESTATE_REMEDY],
  "new-terms": ["Settings edited since the last closing", "Check that the edit was meant, and has the right date"],
  termination: ["Termination charges", "Check the agreement's dates and changes in the settings, or waive the charge"],
  "repeated-installation": [
    "Installation of a line that was already in service",
    "Restore the line's earlier history, or waive the charge",
  ],
  "large-order": ["Orders for more than the line could carry", "Correct or withdraw the order"],
  "rate-set": ["Monthly charges that the NOC set", "Check each against its contract"],
  "agent-backlog": ["Agents that may still hold readings", "Wait for them, or see `linemeter status`"],
  "untrusted-counters": [
    "Counters that cannot be trusted",
    "Follow each remedy in `linemeter verify`, or accept the finding",
  ],
  "unproved-overage": [
    "Overage that an earlier release metered across a gap or a change of line",
    "Meter the port again, so that only proved bytes count",
  ],
  "unsampled-traffic": [
    "Lines billed by percentile with traffic that is in no sample",
    "They may be billed too little. Import the missing readings if you have them",
  ],
  "high-overage": ["Overage above the line's monthly charge", "Check it with `linemeter explain`, or waive it"],
  "32-bit-overage": ["Overage that rests on 32-bit counters", "Check it with `linemeter explain`, or waive it"],
  "late-overage": ["Overage added to a closed period", "Check it with `linemeter explain`, or waive it in that period"],
  "untold-overage": ["Overage of which the ISP was never told", "Tell the ISP before it is billed, or waive it"],
  "open-outage": [
    "Outages not yet restored",
    "Enter the restoration if it is known; if entered after closing, it becomes a correction",
  ],
  "no-cause": ["Outage reports with no cause yet", "Enter the cause; until then they earn no credit"],
  "contradicted-outage": ["Outage reports that the readings contradict", "Correct or withdraw them if they are wrong"],
  "poorly-metered": ["Poorly metered lines", "Import any missing readings; only what was metered is billed"],
};

export function describeGroup({ title, count }: ConcernGroup): string {
  return `${title}: ${groupDigits(count)}`;
}

/**
 * Reviews an open period. Counts every concern, and lists the first `maxPerKind` of each kind. With `part`, only what
 * bears on the charges in advance. Closing passes its own `parts`, so that each line is calculated once.
 */
export async function reviewPeriod(
  snapshot: Snapshot,
  isp: Isp,
  period: Period,
  maxPerKind: number,
  part?: "advance",
  parts: StatementParts = statementParts(snapshot, isp, period),
): Promise<Review> {
  const groups = CONCERN_KINDS.map((kind): ConcernGroup => {
    const [title, remedy] = CONCERN_TEXT[kind];
    return { kind, title, remedy, count: 0, concerns: [] };
  });
  const totals = new RunningTotals();
  const steps = part
    ? advanceConcerns(snapshot, isp, period, totals)
    : concernsOf(snapshot, isp, period, parts, totals);
  for await (const slice of inSlices(snapshot, steps)) {
    for (const concern of slice) {
      const group = groups.find(({ kind }) => kind === concern.kind);
      if (group && group.count++ < maxPerKind) group.concerns.push(concern);
    }
  }
  const total = controlTotal({ ...openHeading(snapshot, isp, period), part }, totals.result());
  return { total, groups: groups.filter(({ count }) => count > 0) };
}

/** What bears on the recurring charges, whether they are frozen in advance or at closing. */
function* termsConcerns(snapshot: Snapshot, isp: Isp, period: Period): Generator<Concern[]> {
  yield [...boundaryConcerns(snapshot, isp.id, period), ...rateConcerns(snapshot, isp)];
  yield* removedIspConcerns(snapshot, period);
  yield* newTermsConcerns(snapshot, isp, period);
}

function* advanceConcerns(snapshot: Snapshot, isp: Isp, period: Period, totals: RunningTotals): Generator<Concern[]> {
  yield* termsConcerns(snapshot, isp, period);
  yield lostClosingConcerns(snapshot.ledger, isp.id, period.name, "advance");
  const checkRecords = recordChecker(snapshot, isp, period);
  for (const [{ records, line }] of ownRecords(snapshot, isp, period)) {
    const recurring = records.filter(isRecurring);
    totals.add(recurring);
    yield checkRecords(recurring, line?.facts);
  }
  yield totalConcerns(snapshot, isp, period, totals.result(), true);
}

/** Also adds the records to `totals`, to avoid a second pass over the lines. */
function* concernsOf(
  snapshot: Snapshot,
  isp: Isp,
  period: Period,
  parts: StatementParts,
  totals: RunningTotals,
): Generator<Concern[]> {
  const { ledger } = snapshot;
  yield* termsConcerns(snapshot, isp, period);
  yield [...passedOverConcerns(snapshot, isp, period), ...agentConcerns(snapshot, period)];
  yield lostClosingConcerns(ledger, isp.id, period.name);
  yield* differenceConcerns(snapshot, isp);

  const unread = new Map<string, string>();
  yield* findingConcerns(snapshot, isp.id, period, unread);

  const waivers = waiversOf(ledger, isp.id, period.name);
  const corrected = statementsCorrectedIn(ledger, isp.id, period.name);
  const [checkRecords, causes] = [recordChecker(snapshot, isp, period), new CorrectionsByCause(snapshot, corrected)];
  for (const [{ records, line, corrections }] of parts) {
    totals.add(records);
    causes.add(corrections);
    yield corrections.length > 0
      ? lateConcerns(snapshot, corrected, corrections)
      : checkRecords(line?.working.records ?? records, line?.facts);
    if (!line) continue;
    yield lineConcerns(snapshot, period, line.facts, line.working, waivers);
    yield meteringConcerns(snapshot, period, line.facts, line.working, unread.get(line.facts.line.id));
  }
  yield [...causes.concerns(), ...totalConcerns(snapshot, isp, period, totals.result(), false)];
}

/** Checks one line's corrections, which were not there to review when their period closed. */
function lateConcerns(snapshot: Snapshot, corrected: ClosedStatement[], pending: PendingCorrection[]): Concern[] {
  const credit = pending.find(({ correction }) => correction.kind === "credit" && correction.amount.lt(0))?.correction;
  const facts = credit?.line ? findLineFacts(snapshot.ledger, credit.line) : undefined;
  const closed = corrected.find(({ id }) => id === credit?.statement);
  const overage = pending.flatMap((each): Concern[] => {
    if (each.correction.kind !== "overage") return [];
    const [{ line, reference }, net] = [each.record, netOfWaiver(pending, each)];
    return net.gt(0)
      ? [{ kind: "late-overage", line, reference, detail: `${formatMoney(net)} more on ${reference}` }]
      : [];
  });
  return [...(facts && closed ? contradictionConcerns(snapshot, facts, closed.period) : []), ...overage];
}
