// The rows of the usage summary, as JSON and as CSV.

import { type Cell, Figure } from "../../../../common/csv.ts";
import { Exact } from "../../../../common/units.ts";
import type { ListedStanding } from "../../../ledger/summary-view.ts";
import { SUBSCRIBER_FIELDS } from "../../../rules/facts.ts";
import { percentOfLimit } from "../../../rules/levels.ts";
import { summaryAge } from "../../../usage/summary-figures.ts";
import type { Context } from "../call.ts";

export function dollars(cents: bigint): string {
  return new Exact(cents.toString()).dividedBy(100).toFixed(2);
}

export function freshness({ site, nowMs }: Context) {
  const { asOfMs, stale } = summaryAge(site.ledger, nowMs);
  return { as_of: asOfMs, stale };
}

function side(row: ListedStanding, direction: "down" | "up") {
  const [used, limit] = [row[`${direction}Used`], row[`${direction}Limit`]];
  return {
    speed_bps: row[`${direction}Bps`],
    sync_bps: row[`${direction}SyncBps`],
    used_bytes: used,
    limit_bytes: limit,
    projected_bytes: row[`${direction}Projected`],
    percent: percentOfLimit(row.summed ? row.downUsed + row.upUsed : used, limit),
  };
}

export function showStanding(row: ListedStanding) {
  const { line, isp, period, device, port, level, state, subscriber, address, phone } = row;
  const names = { line, isp, period, device, port, level, state, subscriber, address, phone, summed: row.summed === 1 };
  const amounts = { overage: dollars(row.overageCents), credit: dollars(row.creditCents) };
  return { ...names, down: side(row, "down"), up: side(row, "up"), metered_percent: row.meteredPercent, ...amounts };
}

const NAMES = ["line", "isp", "period", "device", "port", "level", "state"] as const;
const FIGURES = ["speed_bps", "sync_bps", "used_bytes", "limit_bytes", "projected_bytes", "percent"] as const;

export const STANDING_COLUMNS = [
  ...NAMES,
  ...["down", "up"].flatMap((direction) => FIGURES.map((figure) => `${direction}_${figure}`)),
  "metered_percent",
  "overage",
  "credit",
  ...SUBSCRIBER_FIELDS,
];

export function standingCells(row: ListedStanding): Cell[] {
  const shown = showStanding(row);
  return [
    ...NAMES.map((name) => shown[name]),
    ...[shown.down, shown.up].flatMap((direction) => FIGURES.map((figure) => direction[figure])),
    shown.metered_percent,
    new Figure(shown.overage),
    new Figure(shown.credit),
    ...SUBSCRIBER_FIELDS.map((name) => shown[name]),
  ];
}
