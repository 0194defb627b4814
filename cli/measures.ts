// How the enforcement commands print measures and status.
import type { enforcementStatus } from "../collector/enforcement/listing.ts";
import type { Measure } from "../collector/ledger/measures.ts";
import { formatLocalTime } from "../collector/rules/calendar.ts";
import { formatDuration, formatSize } from "../common/units.ts";
import { timeColumn } from "./entries.ts";
import { type Column, printable, tablePieces } from "./output.ts";

type Status = ReturnType<typeof enforcementStatus>;

function describeMeasure({ kind, action, shuts, orderBytes, amount }: Measure): string {
  if (kind === "restriction") return `${action}${shuts ? " (shuts the port)" : ""}`;
  return orderBytes === null ? "order" : `order ${formatSize(orderBytes)} for $${amount}`;
}

function sizeColumn(name: string, bytes: (row: Measure) => bigint): Column<Measure> {
  return { name: `${name}_bytes`, heading: name, value: bytes, shown: (row) => formatSize(bytes(row)), right: true };
}

export function measureColumns(zone: string): Column<Measure>[] {
  const details: Column<Measure>[] = [
    { name: "period", value: (row) => row.period },
    { name: "device", value: (row) => row.device },
    { name: "port", value: (row) => row.port },
    { name: "action", value: (row) => row.action },
    { name: "shuts", value: (row) => row.shuts },
    { name: "order_bytes", value: (row) => row.orderBytes },
    { name: "amount", value: (row) => row.amount },
    { name: "approved_by", value: (row) => row.approvedBy },
    { name: "agent", value: (row) => row.agent },
    { name: "replaced", value: (row) => row.replaced },
    timeColumn("opened", zone, (row) => row.openedMs),
    timeColumn("applied", zone, (row) => row.appliedMs),
    timeColumn("until", zone, (row) => (row.kind === "restriction" ? row.untilMs : null)),
    timeColumn("ended", zone, (row) => row.endedMs),
  ];
  return [
    { name: "measure", value: (row) => row.id },
    { name: "isp", value: (row) => row.isp },
    { name: "line", value: (row) => row.line },
    { name: "direction", value: (row) => row.direction },
    sizeColumn("used", (row) => row.usedBytes),
    sizeColumn("limit", (row) => row.limitBytes),
    { name: "kind", heading: "what", value: (row) => row.kind, shown: describeMeasure },
    { name: "state", value: (row) => row.state },
    { name: "rule", value: (row) => row.rule },
    { name: "reason", value: (row) => row.reason },
    { name: "trouble", value: (row) => row.trouble },
    ...details.map((column): Column<Measure> => ({ ...column, heading: false })),
  ];
}

export function measureText(measure: Measure, zone: string): string[] {
  return measureColumns(zone).flatMap(({ name, heading, value, shown }) => {
    const cell = value(measure);
    if (cell === null || typeof cell === "boolean") return [];
    return `${(heading || name.replaceAll("_", " ")).padEnd(13)}${printable(shown?.(measure) ?? cell.toString())}\n`;
  });
}

export function statusDocument({ brake, counts, isps }: Status) {
  return {
    brake: brake && { since: new Date(brake.sinceMs).toISOString(), by: brake.actor, reason: brake.reason },
    measures: Object.fromEntries(counts.map(({ state, measures }) => [state, measures])),
    isps: isps.map(({ graceMs, ...rest }) => ({ ...rest, grace_ms: graceMs })),
  };
}

const POLICY_COLUMNS: Column<Status["isps"][number]>[] = [
  { name: "isp", value: (row) => row.isp },
  { name: "period", value: (row) => row.period },
  { name: "kind", value: (row) => row.kind },
  { name: "mode", value: (row) => row.mode },
  { name: "action", value: (row) => row.action },
  { name: "grace", value: (row) => (row.graceMs === null ? null : formatDuration(row.graceMs)) },
  { name: "spent", value: (row) => row.spent, right: true },
  { name: "ceiling", value: (row) => row.ceiling, right: true },
];

export function* statusText({ brake, counts, isps }: Status, zone: string): Generator<string> {
  const on = brake && `ON since ${formatLocalTime(brake.sinceMs, zone)} (${brake.actor}): ${brake.reason}`;
  yield `The brake is ${printable(on ?? "off.")}\n`;
  const open = counts.filter(({ measures }) => measures > 0).map(({ state, measures }) => `${measures} ${state}`);
  yield `Open measures: ${open.join(", ") || "none"}.\n`;
  if (isps.length === 0) yield "Enforcement is off: no ISP's overage is order or restrict.\n";
  else yield* ["\n", ...tablePieces(POLICY_COLUMNS, isps)];
}
