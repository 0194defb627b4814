// The checks that run in the review before a period is closed.
import type { Decimal } from "decimal.js";
import { formatMoney, formatSize, groupDigits } from "../../common/units.ts";
import { agentsWithQueuedReadings } from "../ledger/agents.ts";
import { firstDeliveryAtLimit, latestLimitReached } from "../ledger/notices.ts";
import { findStatement } from "../ledger/statements.ts";
import type { Waiver } from "../ledger/waivers.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { LineFacts } from "../rules/facts.ts";
import type { LineWorking } from "../rules/line.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { CONCERN_KINDS } from "../site/sections/billing.ts";
import { contradictions } from "../usage/outages/contradictions.ts";
import { waivedAmount } from "./adjustments.ts";
import type { Snapshot } from "./snapshot.ts";

export type ConcernKind = (typeof CONCERN_KINDS)[number];

export interface Concern {
  kind: ConcernKind;
  line: string | null;
  /** The record, outage, agent or period concerned. */
  reference: string | null;
  detail: string;
}

export const BOUNDARY_REMEDY = "Put bill_day back, and give the new one as a dated entry under the ISP's changes";

/**
 * Finds a gap or overlap with an adjacent closed period. An undated change of bill day would bill some days twice or
 * never.
 */
export function boundaryConcerns({ ledger }: Pick<Snapshot, "ledger">, isp: string, period: Period): Concern[] {
  const closed = (months: number) => findStatement(ledger, isp, addPeriods(period.name, months))?.period;
  return [
    [closed(-1), period],
    [period, closed(1)],
  ].flatMap(([earlier, later]): Concern[] => {
    if (!earlier || !later || earlier.endMs === later.startMs) return [];
    const effect = earlier.endMs > later.startMs ? "some days are in both" : "the days between are in neither";
    const detail = `${earlier.name} ends on ${earlier.last} and ${later.name} starts on ${later.first}, so ${effect}`;
    return [{ kind: "boundary", line: null, reference: (earlier === period ? later : earlier).name, detail }];
  });
}

export function agentConcerns({ ledger, settings, zone, nowMs }: Snapshot, period: Period): Concern[] {
  // The period's last bytes arrive with the first poll after midnight, so wait for that poll too.
  return agentsWithQueuedReadings(ledger, Math.min(nowMs, period.endMs + settings.poll.every)).map(
    ({ name, spool, seenMs }) => ({
      kind: "agent-backlog",
      line: null,
      reference: name,
      detail: `${name} held ${groupDigits(spool.readings)} readings when last heard from, at ${formatLocalTime(seenMs, zone)}`,
    }),
  );
}

export function lineConcerns(
  snapshot: Snapshot,
  period: Period,
  facts: LineFacts,
  working: LineWorking,
  waivers: Map<string, Waiver>,
): Concern[] {
  const concerns: Concern[] = [];
  const addConcern: AddConcern = (kind, reference, detail) =>
    concerns.push({ kind, line: facts.line.id, reference, detail });
  const owed = overageOwed(working, waivers);
  if (owed.length > 0) checkOverage(working, owed, addConcern);
  for (const overage of owed) checkTold(snapshot, period, facts.line.id, overage, addConcern);
  if (facts.outages.length > 0) checkOutages(snapshot, period, facts, working, addConcern);
  return concerns;
}

type AddConcern = (kind: ConcernKind, reference: string | null, detail: string) => void;

/** An overage record, and its amount after any waiver. */
type Overage = Pick<BillingRecord, "id" | "direction"> & { left: Decimal };

function overageOwed({ records }: LineWorking, waivers: Map<string, Waiver>): Overage[] {
  const overages = records.filter(({ kind }) => kind === "overage");
  return overages.flatMap(({ id, direction, amount }) => {
    const waiver = waivers.get(id);
    const left = waiver ? amount.minus(waivedAmount(waiver, amount)) : amount;
    return left.gt(0) ? [{ id, direction, left }] : [];
  });
}

function checkTold(
  { ledger, settings, nowMs }: Snapshot,
  period: Period,
  line: string,
  { id, direction, left }: Overage,
  addConcern: AddConcern,
): void {
  // The period's notices may have been pruned.
  if (period.startMs < nowMs - settings.retention.notices) return;
  const limit = latestLimitReached(ledger, { line, direction, period: period.name });
  if (limit && firstDeliveryAtLimit(ledger, limit) !== null) return;
  const why = limit
    ? "the notice of reaching the limit was not delivered"
    : "no notice of reaching the limit was raised";
  addConcern("untold-overage", id, `${formatMoney(left)} of overage, and ${why}`);
}

function checkOverage({ monthlyCharge, usage }: LineWorking, owed: Overage[], addConcern: AddConcern): void {
  const sum = owed.map(({ left }) => left).reduce((a, b) => a.plus(b));
  const ids = owed.map(({ id }) => id).join(" ");
  if (monthlyCharge?.lt(sum)) {
    addConcern(
      "high-overage",
      ids,
      `${formatMoney(sum)} of overage on a monthly charge of ${formatMoney(monthlyCharge)}`,
    );
  }
  if (usage.restsOn32Bits) {
    addConcern(
      "32-bit-overage",
      ids,
      `${formatMoney(sum)} of overage, and a cleared 32-bit counter can be mistaken for a wrap`,
    );
  }
}

export function contradictionConcerns(snapshot: Snapshot, facts: LineFacts, period: Period): Concern[] {
  const local = (timeMs: number) => formatLocalTime(timeMs, snapshot.zone);
  return contradictions(snapshot, facts, period).map(({ outage, bytes, fromMs, toMs }) => ({
    kind: "contradicted-outage",
    line: facts.line.id,
    reference: outage.id,
    detail: `${formatSize(bytes)} flowed during outage ${outage.id}, from ${local(fromMs)} to ${local(toMs)}`,
  }));
}

function checkOutages(
  snapshot: Snapshot,
  period: Period,
  facts: LineFacts,
  { outages }: LineWorking,
  addConcern: AddConcern,
): void {
  const local = (timeMs: number) => formatLocalTime(timeMs, snapshot.zone);
  for (const { kind, reference, detail } of contradictionConcerns(snapshot, facts, period))
    addConcern(kind, reference, detail);
  for (const { report } of outages) {
    const reported = `outage ${report.id}, reported at ${local(report.reportedMs)},`;
    if (report.restoredMs === null) addConcern("open-outage", report.id, `${reported} is still open`);
    if (report.cause === null) addConcern("no-cause", report.id, `${reported} has no cause`);
  }
}
