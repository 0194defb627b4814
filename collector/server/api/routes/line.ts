import { spoolWhole } from "../../../../common/files.ts";
import { Exact } from "../../../../common/units.ts";
import { computeLine } from "../../../billing/compute.ts";
import { billedFor } from "../../../billing/explain/billed.ts";
import { percentileShown } from "../../../billing/explain/explain.ts";
import { exportReadings } from "../../../billing/explain/readings.ts";
import { findSubject, type Subject } from "../../../billing/explain/subject.ts";
import { creditSoFar } from "../../../billing/outage-credits.ts";
import { cancellableUntil } from "../../../inventory/isp-requests.ts";
import { subscriberOf } from "../../../inventory/subscribers.ts";
import { orderEntries } from "../../../ledger/audit.ts";
import { findExemption } from "../../../ledger/enforcement.ts";
import { type Days, spansWithin } from "../../../ledger/line-days.ts";
import { isRestricted } from "../../../ledger/measures.ts";
import { lineDailyUsage } from "../../../ledger/usage.ts";
import { presentOnPorts } from "../../../metering/state.ts";
import { type LineDoubt, lineDoubts } from "../../../readings/doubts.ts";
import { graphDays } from "../../../readings/series/days.ts";
import { lineHistory } from "../../../readings/series/history.ts";
import { addDays, dayAt, startOfDay } from "../../../rules/calendar.ts";
import { type Direction, portsOf } from "../../../rules/facts.ts";
import { limitWorking, ordersIn, priceOrder } from "../../../rules/limits.ts";
import type { LineWorking } from "../../../rules/line.ts";
import { spanOn } from "../../../rules/service.ts";
import { rulebookFor } from "../../../site/isps.ts";
import { doubtForIsp } from "../../../usage/doubts-for-isps.ts";
import { lineAvailability } from "../../../usage/outages/availability.ts";
import { contradictions } from "../../../usage/outages/contradictions.ts";
import { lastPortStates, lineStates } from "../../../usage/outages/states.ts";
import { capacityToOrder, standingOf } from "../../../usage/standing.ts";
import type { Context, Handlers } from "../call.ts";
import type { lineEndpoints } from "../contract/line.ts";
import { showPeriod, showReport, showSpan, showTimes } from "./shapes.ts";

const DOUBTS_SHOWN = 200;

function subjectOf(call: Context & { params: { line: string }; query: { period?: string } }): Subject {
  return findSubject(call.site, { line: call.params.line, period: call.query.period, isp: call.isp }, call.nowMs);
}

function standingIn({ site, nowMs }: Context, { facts, isp, period }: Subject, { limits }: LineWorking) {
  const standing = standingOf(site, isp, period, facts, nowMs);
  if (!standing) return null;
  const book = rulebookFor(isp, period);
  const side = (direction: Direction) => {
    const [{ usedBytes, projectedBytes, ...rest }, limit] = [standing[direction], limits[direction]];
    return {
      ...rest,
      used_bytes: usedBytes,
      proved_bytes: rest.provedBytes,
      limit_bytes: rest.limitBytes,
      base_limit_bytes: limit?.baseBytes ?? null,
      limit_working: limit && limitWorking(book, limit),
      projected_bytes: projectedBytes,
      needed_bytes: capacityToOrder(book, standing[direction])?.bytes ?? null,
    };
  };
  const metering = { metered_percent: standing.meteredPercent, rests_on_32_bits: standing.restsOn32Bits };
  return {
    level: standing.level,
    span: showSpan(standing.span),
    down: side("down"),
    up: side("up"),
    summed: standing.summed,
    ...metering,
  };
}

function ordersOf({ site, nowMs }: Context, { facts, isp, period }: Subject) {
  const book = rulebookFor(isp, period);
  const [covering, entered] = [ordersIn(book, facts.orders), orderEntries(site.ledger, facts.line.id)];
  const cancellable = new Map([...cancellableUntil(site, facts.line)].filter(([, untilMs]) => untilMs > nowMs));
  return facts.orders.map((order) => ({
    ...order,
    in_period: covering.includes(order),
    added_bytes: priceOrder(book, order.bytes)?.bytes ?? 0n,
    entered: entered.get(order.id)?.timeMs ?? null,
    cancel_until: cancellable.get(order.id) ?? null,
  }));
}

function outagesOf({ site, nowMs }: Context, { facts, period }: Subject, { outages }: LineWorking) {
  const contradicted = contradictions(site, { ...facts, outages: outages.map(({ report }) => report) }, period);
  return outages.map(({ report, ...verdict }) => ({
    ...showReport(report),
    verdict,
    credit_so_far: creditSoFar(site, report, nowMs),
    bytes_during: contradicted.find(({ outage }) => outage === report)?.bytes ?? null,
  }));
}

function showDoubt(doubt: LineDoubt) {
  return { ...doubt, from: doubt.fromMs, to: doubt.toMs };
}

export const lineHandlers: Handlers<typeof lineEndpoints> = {
  "GET /lines/:line": (call) => {
    const { site, nowMs } = call;
    const subject = subjectOf(call);
    const { facts, isp, period, statement } = subject;
    const working = computeLine(site, isp, period, facts, nowMs);
    const { records, corrections } = billedFor(site, subject, working.records, nowMs);
    const lastStateOf = lastPortStates(site);
    const { times, slowSync } = lineAvailability(site, facts.line, period, nowMs, lastStateOf);
    const doubts = lineDoubts(site, facts.line, period);
    const [assigned, right] = [spanOn(facts.line, dayAt(nowMs, site.zone)), working.rightToCancel];
    return {
      line: facts.line.id,
      isp: isp.id,
      isp_name: isp.name,
      ...subscriberOf(site.ledger, facts.line.id),
      period: showPeriod(period),
      status: statement ? "closed" : "open",
      spans: facts.line.spans.map(showSpan),
      state: assigned ? presentOnPorts(portsOf(assigned).map(lastStateOf), nowMs).state : null,
      restricted: assigned !== undefined && isRestricted(site.ledger, facts.line.id),
      exempt: call.caller.isp === null ? findExemption(site.ledger, facts.line.id) !== undefined : null,
      standing: standingIn(call, subject, working),
      percentile: percentileShown(rulebookFor(isp, period), working),
      days: lineDailyUsage(site.ledger, facts.line, period).map(({ day, down, up, meteredMs }) => ({
        day,
        down_bytes: down,
        up_bytes: up,
        metered_ms: meteredMs,
      })),
      orders: ordersOf(call, subject),
      records,
      total: records.reduce((sum, { amount }) => sum.plus(amount), new Exact(0)),
      corrections: corrections.map(({ id, amount, carriedIn, status }) => ({
        record: id,
        amount,
        carried_in: carriedIn,
        status,
      })),
      outages: outagesOf(call, subject, working),
      availability: { ...showTimes(times), slow_sync: slowSync },
      right_to_cancel: right && { ...right, earned: right.earnedMs },
      doubts: doubts
        .slice(-DOUBTS_SHOWN)
        .map((doubt) => showDoubt(call.caller.isp === null ? doubt : doubtForIsp(doubt))),
      doubt_count: doubts.length,
    };
  },

  "GET /lines/:line/series": async (call) => {
    const { site, nowMs, query } = call;
    const { facts, period } = subjectOf(call);
    const days = query.from || query.to ? graphDays(query.from, query.to) : period;
    const times = ({ first, last }: Days) => ({
      from: startOfDay(first, site.zone),
      to: startOfDay(addDays(last, 1), site.zone),
    });
    const { source, stepMs, steps, missing, down95thBps, up95thBps } = await lineHistory(site, facts.line, days);
    return {
      source,
      ...times(days),
      step_ms: stepMs,
      time_ms: steps.map((step) => step.timeMs),
      down_bps: steps.map((step) => step.downBps),
      up_bps: steps.map((step) => step.upBps),
      down_sync_bps: steps.map((step) => step.downSyncBps),
      up_sync_bps: steps.map((step) => step.upSyncBps),
      missing: missing.map(({ fromMs, toMs }) => ({ from: fromMs, to: toMs })),
      down_95th_bps: down95thBps,
      up_95th_bps: up95thBps,
      ordered: spansWithin(facts.line, days).map(({ span, ...assigned }) => ({
        ...times(assigned),
        down_bps: span.downBps,
        up_bps: span.upBps,
      })),
      states: lineStates(site, facts.line, days, nowMs)
        .filter(({ state }) => state !== "up")
        .map(({ fromMs, toMs, state, word }) => ({ from: fromMs, to: toMs, state, word })),
    };
  },

  "GET /lines/:line/readings.csv": async (call) => {
    const { facts, period } = subjectOf(call);
    const { csv, reproduces } = exportReadings(call.site, { line: facts.line.id, period: period.name }, call.nowMs);
    return {
      type: "text/csv",
      name: `readings-${facts.line.id}-${period.name}.csv`,
      headers: { "linemeter-reproduces": String(reproduces) },
      content: await spoolWhole(csv),
    };
  },
};
