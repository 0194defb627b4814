// Explains how a line's records were calculated, as plain JSON for both the command and the API.

import { Exact } from "../../../common/units.ts";
import { termOn } from "../../rules/commitment.ts";
import { DIRECTIONS } from "../../rules/facts.ts";
import { plainDollars } from "../../rules/figures.ts";
import {
  blocksOver,
  countedBytes,
  limitedUnder,
  limitWorking,
  ordersIn,
  priceOrder,
  provedBytes,
} from "../../rules/limits.ts";
import type { LineWorking } from "../../rules/line.ts";
import { percentileWorking } from "../../rules/percentile.ts";
import type { Rulebook } from "../../rules/rulebook.ts";
import { rulebookFor } from "../../site/isps.ts";
import type { Site } from "../../site/site.ts";
import { contradictions } from "../../usage/outages/contradictions.ts";
import { standingOf } from "../../usage/standing.ts";
import { computeLine } from "../compute.ts";
import { layoutOf, recordObject } from "../exports/layout.ts";
import { openHeading } from "../statements.ts";
import { billedFor } from "./billed.ts";
import { counterFactsOf, daysOf, doubtsOf, isoTime, serviceOf } from "./metering.ts";
import { secondSourcesOf, sessionsOf } from "./sessions.ts";
import { findSubject, type LineQuery, type Subject } from "./subject.ts";

export type Explanation = ReturnType<typeof explanationOf>;

/**
 * For a closed period, `records` are the frozen records and `corrections` are the changes since. Everything else comes
 * from the current ledger, under the frozen terms. A port's usage is read only for the days on which it was assigned to
 * the line.
 */
export function explainLine(site: Site, query: LineQuery, nowMs: number): Explanation {
  return site.ledger.read(() => explanationOf(site, findSubject(site, query, nowMs), nowMs));
}

function explanationOf(site: Site, subject: Subject, nowMs: number) {
  const { facts, isp, period, statement } = subject;
  const book = rulebookFor(isp, period);
  const working = computeLine(site, isp, period, facts, nowMs);
  const { records, corrections } = billedFor(site, subject, working.records, nowMs);
  const { rightToCancel: right } = working;
  const layout = layoutOf({});
  return {
    line: facts.line.id,
    isp: isp.id,
    isp_name: isp.name,
    period: period.name,
    first: period.first,
    last: period.last,
    timezone: site.zone,
    status: statement ? "closed" : "open",
    closed_on: statement?.closed?.day ?? null,
    dispute_by: statement?.closed?.dispute?.lastDay ?? null,
    tariff: (statement ?? openHeading(site, isp, period)).tariff,
    term: book.agreement.term,
    term_ends: termOn(isp.terms, period.first)?.last ?? null,
    monthly_charge: working.monthlyCharge && plainDollars(working.monthlyCharge),
    service: serviceOf(subject),
    metered_percent: standingOf(site, isp, period, facts, nowMs)?.meteredPercent ?? null,
    rests_on_32_bits: working.usage.restsOn32Bits,
    days: daysOf(site, subject, nowMs),
    sessions: sessionsOf(site, subject),
    second_sources: secondSourcesOf(site, subject),
    doubts: doubtsOf(site, subject),
    counter_facts: counterFactsOf(site, subject),
    transfer: working.inService ? transferOf(book, working) : [],
    percentile: percentileShown(book, working),
    orders: working.inService ? ordersOf(book, subject) : [],
    outages: outagesOf(site, subject, working),
    right_to_cancel: right && { earned: isoTime(right.earnedMs), clause: right.clause, reason: right.reason },
    records: records.map((record) => recordObject(layout, record)),
    corrections: corrections.map(({ id, kind, amount, carriedIn, status }) => {
      return { corrects: id, kind, amount: amount.toFixed(2), carried_in: carriedIn, status };
    }),
    total: [...records, ...corrections].reduce((sum, { amount }) => sum.plus(amount), new Exact(0)).toFixed(2),
  };
}

/** The sample that counts, as the ledger now has it. */
export function percentileShown(book: Rulebook, { percentile }: LineWorking) {
  if (!percentile) return null;
  const { fromMs, committedBps, ...sample } = percentile;
  const from = fromMs === null ? null : isoTime(fromMs);
  return { ...sample, from, committed_bps: committedBps, working: percentileWorking(book, percentile) };
}

function transferOf(book: Rulebook, { usage, limits }: LineWorking) {
  return DIRECTIONS.map((direction) => {
    const under = limitedUnder(book, direction) ?? direction;
    const limit = limits[under];
    return {
      direction,
      used_bytes: usage[direction].toString(),
      proved_bytes: provedBytes(usage, direction).toString(),
      limit_bytes: limit?.bytes.toString() ?? null,
      blocks_over: limit && blocksOver(book, countedBytes(book, usage, under), limit.bytes).toString(),
      working: limit && limitWorking(book, limit),
      clause: book.limits?.clause ?? null,
    };
  });
}

function ordersOf(book: Rulebook, { facts }: Subject) {
  return ordersIn(book, facts.orders).flatMap(({ id, direction, bytes, from, through }) => {
    const capacity = priceOrder(book, bytes);
    if (!capacity) return [];
    const priced = { blocks: capacity.blocks.toString(), amount: capacity.amount.toFixed(2) };
    return [{ order: id, direction, bytes: bytes.toString(), from, through, ...priced }];
  });
}

function outagesOf(site: Site, { facts, period }: Subject, { outages }: LineWorking) {
  const contradicted = contradictions(site, { ...facts, outages: outages.map(({ report }) => report) }, period);
  const optional = (timeMs: number | null) => (timeMs === null ? null : isoTime(timeMs));
  return outages.map(({ report, outcome, clause, reason, record }) => ({
    outage: report.id,
    cause: report.cause,
    began: optional(report.beganMs),
    reported: isoTime(report.reportedMs),
    restored: optional(report.restoredMs),
    notified: optional(report.notifiedMs),
    outcome,
    clause,
    reason,
    record,
    bytes_during: contradicted.find(({ outage }) => outage === report)?.bytes.toString() ?? null,
  }));
}
