// Formats the explanation of a line's records as text that can be sent to an ISP.

import type { Explanation } from "../collector/billing/explain/explain.ts";
import { describeAmount } from "../collector/billing/exports/wording.ts";
import { formatLocalTime } from "../collector/rules/calendar.ts";
import { describeBond, describeCircuit } from "../collector/rules/circuit-text.ts";
import { hasPort } from "../collector/rules/facts.ts";
import { counted } from "../collector/rules/wording.ts";
import { formatSpeed, groupDigits } from "../common/units.ts";
import { type Column, printable, tablePieces } from "./output.ts";

type Clock = (time: string) => string;

const DAY_COLUMNS: Column<Explanation["days"][number]>[] = [
  { name: "day", value: (day) => day.day },
  { name: "down_bytes", value: (day) => groupDigits(day.down_bytes), right: true },
  { name: "up_bytes", value: (day) => groupDigits(day.up_bytes), right: true },
  { name: "metered", value: (day) => `${day.metered_percent}%`, right: true },
  { name: "note", value: (day) => (day.rests_on_32_bits ? "32-bit counters" : null) },
];

const cited = (clause: string | null | undefined) => (clause ? ` (${clause})` : "");

function heading(explanation: Explanation): string[] {
  const dispute = explanation.dispute_by ? `, and may be disputed through ${explanation.dispute_by}` : "";
  return [
    `Line ${explanation.line} of ${explanation.isp_name}, period ${explanation.period}: ${explanation.first} through ${explanation.last}, ${explanation.timezone}`,
    `Tariff ${explanation.tariff}, ${explanation.term}${explanation.term_ends ? ` through ${explanation.term_ends}` : ""}`,
    explanation.closed_on
      ? `The period was closed on ${explanation.closed_on}${dispute}.`
      : "The period is open, so this may change.",
  ];
}

function service(explanation: Explanation): string[] {
  if (explanation.service.length === 0) return ["The line is not in service in this period."];
  return explanation.service.map((span) => {
    const { first, last, device, port, down_bps, up_bps, circuit } = span;
    const where = hasPort(span) ? `${device} port ${port}` : "not polled";
    const held = `${first} through ${last}: ${where}, ${formatSpeed(down_bps)} down and ${formatSpeed(up_bps)} up`;
    return [held, circuit && describeCircuit(circuit), describeBond(span)].filter(Boolean).join("; ");
  });
}

function dailyUsage({ days, metered_percent }: Explanation): string[] {
  if (days.length === 0) return [];
  const table = [...tablePieces(DAY_COLUMNS, days)].join("").trimEnd().split("\n");
  return [...table, `${metered_percent}% of the time in service was metered.`];
}

const SESSION_NOTES = {
  start: null,
  late: "no Start",
  baseline: "no Start, counted from its first record",
  stopped: null,
  open: "open",
  "no-stop": "no Stop",
  "nas-restarted": "closed by Accounting-On or Off",
};

function sessions({ sessions: rows }: Explanation, clock: Clock): string[] {
  const columns: Column<Explanation["sessions"][number]>[] = [
    { name: "session", value: (row) => row.session },
    { name: "from", value: (row) => clock(row.from) },
    { name: "to", value: (row) => clock(row.to) },
    { name: "down_bytes", value: (row) => groupDigits(row.down_bytes), right: true },
    { name: "up_bytes", value: (row) => groupDigits(row.up_bytes), right: true },
    { name: "note", value: (row) => [SESSION_NOTES[row.origin], SESSION_NOTES[row.end]].filter(Boolean).join("; ") },
  ];
  return rows.length === 0 ? [] : [...tablePieces(columns, rows)].join("").trimEnd().split("\n");
}

function secondSources(explanation: Explanation): string[] {
  return explanation.second_sources.flatMap(({ kind, device, port, down_bytes, up_bytes, days_compared, ratio }) => [
    `${kind.toUpperCase()}, ${device} port ${port}: ${counted(down_bytes, "byte")} down and ${counted(up_bytes, "byte")} up`,
    ...(ratio === null
      ? []
      : [
          `  ${ratio.toFixed(3)} times the billed bytes, over the ${counted(days_compared, "day")} that both metered whole.`,
        ]),
  ]);
}

function doubts(explanation: Explanation, clock: Clock): string[] {
  const stated = explanation.counter_facts.map(
    ({ port, from, until, fact }) =>
      `From ${clock(from)}${until ? ` to ${clock(until)}` : ""}, staff have stated of port ${port} that ${fact}.`,
  );
  if (explanation.days.length > 0 && stated.length + explanation.doubts.length === 0) return ["None."];
  const listed = explanation.doubts.flatMap(({ from, to, kind, direction, times, bytes, detail }, at) => {
    const about = [kind, direction, times > 1 && `${times} times`, bytes && counted(bytes, "byte")].filter(Boolean);
    const when = `${clock(from)}${from === to ? "" : ` to ${clock(to)}`}: ${about.join(", ")}`;
    // Consecutive doubts with the same detail print it once, after the last of them.
    return detail === explanation.doubts[at + 1]?.detail ? [when] : [when, `  ${detail}`];
  });
  return [...stated, ...listed];
}

function transfer(explanation: Explanation): string[] {
  return explanation.transfer.flatMap(({ direction, used_bytes, proved_bytes, blocks_over, working, clause }) => {
    const used = `${direction}: ${counted(used_bytes, "byte")} used`;
    if (blocks_over === null) return [`${used}; the tariff sets no limit`];
    const standing = blocks_over === "0" ? "no overage" : `${counted(blocks_over, "block")} over`;
    const proved = `  ${counted(proved_bytes, "byte")} count toward overage. The rest may belong to another period or line.`;
    return [
      `${used}, ${standing}`,
      ...(proved_bytes === used_bytes ? [] : [proved]),
      `  Limit${cited(clause)}: ${working}`,
    ];
  });
}

function orders(explanation: Explanation): string[] {
  return explanation.orders.map(({ order, direction, bytes, blocks, amount, from, through }) => {
    const price = `${counted(blocks, "block")} for ${describeAmount(amount)} a period`;
    return `${order}: ${counted(bytes, "byte")} ${direction}, ${price}, from ${from}${through ? ` through ${through}` : " on"}`;
  });
}

function outages(explanation: Explanation, clock: Clock): string[] {
  const lines = explanation.outages.flatMap((outage) => {
    const times = (["began", "reported", "restored", "notified"] as const).flatMap((event) => {
      const time = outage[event];
      return time === null ? [] : [`${event} ${clock(time)}`];
    });
    const outcome = outage.outcome === "nothing" ? "earns nothing" : outage.outcome;
    return [
      `${outage.outage}: ${outcome}${cited(outage.clause)}; ${times.join(", ")}${outage.restored ? "" : ", still open"}`,
      `  ${outage.reason}`,
      ...(outage.bytes_during
        ? [`  The readings show ${counted(outage.bytes_during, "byte")} passing meanwhile.`]
        : []),
    ];
  });
  const right = explanation.right_to_cancel;
  if (!right) return lines;
  return [
    ...lines,
    `The line earned the right to cancel at ${clock(right.earned)}${cited(right.clause)}. ${right.reason}`,
  ];
}

function records(explanation: Explanation): string[] {
  return explanation.records.flatMap(({ kind, direction, quantity, amount, clause, note }) => {
    const what = [kind, direction, kind === "transfer" && quantity && counted(quantity, "byte")].filter(Boolean);
    return [
      `${describeAmount(amount ?? "0").padStart(12)}  ${what.join(" ")}${cited(clause)}`,
      `${" ".repeat(14)}${note}`,
    ];
  });
}

function corrections(explanation: Explanation): string[] {
  return explanation.corrections.map(
    ({ amount, corrects, carried_in, status }) =>
      `${describeAmount(amount).padStart(12)}  ${corrects}, ${status === "open" ? "to be " : ""}billed in ${carried_in}`,
  );
}

export function explanationText(explanation: Explanation): string {
  const clock: Clock = (time) => formatLocalTime(Date.parse(time), explanation.timezone);
  const sections: [string, string[]][] = [
    ["Service", service(explanation)],
    [explanation.closed_on ? "Daily usage, as now known" : "Daily usage", dailyUsage(explanation)],
    ["RADIUS sessions", sessions(explanation, clock)],
    ["Second source, which is not billed", secondSources(explanation)],
    ["Doubts", doubts(explanation, clock)],
    ["Transfer", transfer(explanation)],
    ["Percentile", explanation.percentile ? [explanation.percentile.working] : []],
    ["Orders", orders(explanation)],
    ["Outages", outages(explanation, clock)],
    [explanation.closed_on ? "Records, as closed" : "Records", records(explanation)],
    ["Corrections since closing", corrections(explanation)],
  ];
  const lines = [
    ...heading(explanation),
    ...sections.flatMap(([title, body]) => (body.length > 0 ? ["", title, ...body.map((line) => `  ${line}`)] : [])),
    "",
    `Total for the line, before any volume discount: ${describeAmount(explanation.total)}`,
  ];
  return `${lines.map(printable).join("\n")}\n`;
}
