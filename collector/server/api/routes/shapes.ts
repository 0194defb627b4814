// Converts values that several routes return to the API's field names.

import type { LineSpan, OutageReport } from "../../../rules/facts.ts";
import type { Period } from "../../../rules/periods.ts";
import { availablePercent, type Times } from "../../../usage/outages/availability.ts";

export function showPeriod({ name, first, last, startMs, endMs }: Period) {
  return { name, first, last, start: startMs, end: endMs };
}

export function showSpan({ downBps, upBps, monthlyCharge, ...span }: LineSpan) {
  return { ...span, down_bps: downBps, up_bps: upBps, monthly_charge: monthlyCharge };
}

export function showReport({ id, line, cause, beganMs, reportedMs, restoredMs, notifiedMs }: OutageReport) {
  return { id, line, cause, began: beganMs, reported: reportedMs, restored: restoredMs, notified: notifiedMs };
}

export function showTimes(times: Times) {
  const of = (kind: keyof Times) => Math.round(times[kind] / 1000);
  const seconds = {
    up: of("up"),
    down: of("down"),
    maintenance: of("maintenance"),
    disabled: of("disabled"),
    unknown: of("unknown"),
  };
  return { available_percent: availablePercent(times), seconds };
}
