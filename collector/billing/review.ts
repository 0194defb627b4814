// The review before closing: the concerns that a person should check before a period is frozen.
import { Exact, formatMoney, groupDigits } from "../../common/units.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import { waiversOf } from "../ledger/waivers.ts";
import type { Period } from "../rules/periods.ts";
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
import { correctionsIn, statementsCorrectedIn } from "./corrections.ts";
import { type ControlTotal, controlTotal, RunningTotals } from "./exports/totals.ts";
import { findingConcerns, meteringConcerns } from "./metering-concerns.ts";
import { inSlices, type Snapshot } from "./snapshot.ts";
import { openHeading } from "./statements.ts";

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

const CONCERN_TEXT: Record<ConcernKind, [title: string, remedy: string]> = {
  boundary: ["Days that do not meet a closed period", BOUNDARY_REMEDY],
  "agent-backlog": ["Agents that may still hold readings", "Wait for them, or see `linemeter status`"],
  "untrusted-counters": [
    "Counters that cannot be trusted",
    "Follow each remedy in `linemeter verify`, or accept the finding",
  ],
  "unproved-overage": [
    "Overage that an earlier release metered across a gap or a change of line",
    "Meter the port again, so that only proved bytes count",
  ],
  "high-overage": ["Overage above the line's monthly charge", "Check it with `linemeter explain`, or waive it"],
  "32-bit-overage": ["Overage that rests on 32-bit counters", "Check it with `linemeter explain`, or waive it"],
  "late-overage": ["Overage added to a closed period", "Check it with `linemeter explain`, or waive it in that period"],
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

/** Reviews an open period. Counts every concern, and lists the first `maxPerKind` of each kind. */
export async function reviewPeriod(snapshot: Snapshot, isp: Isp, period: Period, maxPerKind: number): Promise<Review> {
  const groups = CONCERN_KINDS.map((kind): ConcernGroup => {
    const [title, remedy] = CONCERN_TEXT[kind];
    return { kind, title, remedy, count: 0, concerns: [] };
  });
  const totals = new RunningTotals();
  for await (const slice of inSlices(snapshot, concernsOf(snapshot, isp, period, totals))) {
    for (const concern of slice) {
      const group = groups.find(({ kind }) => kind === concern.kind);
      if (group && group.count++ < maxPerKind) group.concerns.push(concern);
    }
  }
  const total = controlTotal(openHeading(snapshot, isp, period), totals.result());
  return { total, groups: groups.filter(({ count }) => count > 0) };
}

/** Also adds the records to `totals`, to avoid a second pass over the lines. */
function* concernsOf(snapshot: Snapshot, isp: Isp, period: Period, totals: RunningTotals): Generator<Concern[]> {
  const { ledger } = snapshot;
  yield [...boundaryConcerns(snapshot, isp.id, period), ...agentConcerns(snapshot, period)];

  const unread = new Map<string, string>();
  yield* findingConcerns(snapshot, isp.id, period, unread);

  const waivers = waiversOf(ledger, isp.id, period.name);
  for (const [{ records, line }] of ownRecords(snapshot, isp, period)) {
    totals.add(records);
    if (!line) continue;
    yield lineConcerns(snapshot, period, line.facts, line.working, waivers);
    yield meteringConcerns(snapshot, period, line.facts, line.working, unread.get(line.facts.line.id));
  }

  const corrected = statementsCorrectedIn(ledger, isp.id, period.name);
  for (const pending of correctionsIn(snapshot, isp.id, period.name)) {
    const records = pending.map(({ record }) => record);
    totals.add(records);
    // A credit added after its period closed was never reviewed, so check it against the readings now.
    const credit = pending.find(
      ({ correction }) => correction.kind === "credit" && correction.amount.lt(0),
    )?.correction;
    const facts = credit?.line ? findLineFacts(ledger, credit.line) : undefined;
    const closed = corrected.find(({ id }) => id === credit?.statement);
    if (facts && closed) yield contradictionConcerns(snapshot, facts, closed.period);
    yield pending.flatMap(({ record: { line, reference }, correction }): Concern[] => {
      if (correction.kind !== "overage") return [];
      // Sum by reference to get the amount net of waivers: the corrections of a charge and of its waiver share one.
      const net = Exact.sum(...records.filter((each) => each.reference === reference).map(({ amount }) => amount));
      return net.gt(0)
        ? [{ kind: "late-overage", line, reference, detail: `${formatMoney(net)} more on ${reference}` }]
        : [];
    });
  }
}
