// An explanation as text, fit to hand to an ISP.
import type { Explanation } from "../collector/billing/explain/explain.ts";
import { describeAmount } from "../collector/billing/exports/wording.ts";
import { formatLocalTime } from "../collector/rules/calendar.ts";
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

function heading(told: Explanation): string[] {
  const dispute = told.dispute_by ? `, and may be disputed through ${told.dispute_by}` : "";
  return [
    `Line ${told.line} of ${told.isp_name}, period ${told.period}: ${told.first} through ${told.last}, ${told.timezone}`,
    `Tariff ${told.tariff}, ${told.term}${told.term_ends ? ` through ${told.term_ends}` : ""}`,
    told.closed_on
      ? `The period was closed on ${told.closed_on}${dispute}.`
      : "The period is open, so this may change.",
  ];
}

function service(told: Explanation): string[] {
  if (told.service.length === 0) return ["The line is not in service in this period."];
  return told.service.map(
    ({ first, last, device, port, down_bps, up_bps }) =>
      `${first} through ${last}: ${device} port ${port}, ${formatSpeed(down_bps)} down and ${formatSpeed(up_bps)} up`,
  );
}

function dailyUsage({ days, metered_percent }: Explanation): string[] {
  if (days.length === 0) return [];
  const table = [...tablePieces(DAY_COLUMNS, days)].join("").trimEnd().split("\n");
  return [...table, `${metered_percent}% of the time in service was metered.`];
}

function doubts(told: Explanation, clock: Clock): string[] {
  if (told.days.length > 0 && told.doubts.length === 0) return ["None."];
  return told.doubts.flatMap(({ from, to, kind, direction, times, bytes, detail }, at) => {
    const about = [kind, direction, times > 1 && `${times} times`, bytes && counted(bytes, "byte")].filter(Boolean);
    const when = `${clock(from)}${from === to ? "" : ` to ${clock(to)}`}: ${about.join(", ")}`;
    // A run of like doubts shares one sentence, after the last of them.
    return detail === told.doubts[at + 1]?.detail ? [when] : [when, `  ${detail}`];
  });
}

function transfer(told: Explanation): string[] {
  return told.transfer.flatMap(({ direction, used_bytes, blocks_over, working, clause }) => {
    const used = `${direction}: ${counted(used_bytes, "byte")} used`;
    if (blocks_over === null) return [`${used}; the tariff sets no limit`];
    const standing = blocks_over === "0" ? "no overage" : `${counted(blocks_over, "block")} over`;
    return [`${used}, ${standing}`, `  Limit${cited(clause)}: ${working}`];
  });
}

function orders(told: Explanation): string[] {
  return told.orders.map(({ order, direction, bytes, blocks, amount, from, through }) => {
    const price = `${counted(blocks, "block")} for ${describeAmount(amount)} a period`;
    return `${order}: ${counted(bytes, "byte")} ${direction}, ${price}, from ${from}${through ? ` through ${through}` : " on"}`;
  });
}

function outages(told: Explanation, clock: Clock): string[] {
  const lines = told.outages.flatMap((outage) => {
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
  const right = told.right_to_cancel;
  if (!right) return lines;
  return [
    ...lines,
    `The line earned the right to cancel at ${clock(right.earned)}${cited(right.clause)}. ${right.reason}`,
  ];
}

function records(told: Explanation): string[] {
  return told.records.flatMap(({ kind, direction, quantity, amount, clause, note }) => {
    const what = [kind, direction, kind === "transfer" && quantity && counted(quantity, "byte")].filter(Boolean);
    return [
      `${describeAmount(amount ?? "0").padStart(12)}  ${what.join(" ")}${cited(clause)}`,
      `${" ".repeat(14)}${note}`,
    ];
  });
}

function corrections(told: Explanation): string[] {
  return told.corrections.map(
    ({ amount, corrects, carried_in, status }) =>
      `${describeAmount(amount).padStart(12)}  ${corrects}, ${status === "open" ? "to be " : ""}billed in ${carried_in}`,
  );
}

export function explanationText(told: Explanation): string {
  const clock: Clock = (time) => formatLocalTime(Date.parse(time), told.timezone);
  const sections: [string, string[]][] = [
    ["Service", service(told)],
    [told.closed_on ? "Daily usage, as now known" : "Daily usage", dailyUsage(told)],
    ["Doubts", doubts(told, clock)],
    ["Transfer", transfer(told)],
    ["Orders", orders(told)],
    ["Outages", outages(told, clock)],
    [told.closed_on ? "Records, as closed" : "Records", records(told)],
    ["Corrections since closing", corrections(told)],
  ];
  const lines = [
    ...heading(told),
    ...sections.flatMap(([title, body]) => (body.length > 0 ? ["", title, ...body.map((line) => `  ${line}`)] : [])),
    "",
    `Total for the line, before any volume discount: ${describeAmount(told.total)}`,
  ];
  return `${lines.map(printable).join("\n")}\n`;
}
